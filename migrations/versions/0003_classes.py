"""Tables for the numbers of classes of sets, and for the parts of an enumeration. Nothing else changes."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def _required_columns(**types: type[sa.types.TypeEngine]) -> list[sa.Column]:
    """Return the columns of a cell and then a column for each keyword, all NOT NULL."""
    cell = dict.fromkeys(["p", "q", "k"], sa.Integer)
    return [sa.Column(name, column_type, nullable=False) for name, column_type in (cell | types).items()]


def upgrade() -> None:
    op.create_table(
        "censuses",
        *_required_columns(classes=sa.Integer, seal=sa.Text),
        sa.PrimaryKeyConstraint("p", "q", "k"),
    )
    op.create_table(
        "census_parts",
        *_required_columns(part=sa.Text, found=sa.LargeBinary, seal=sa.Text),
        sa.PrimaryKeyConstraint("p", "q", "k", "part"),
    )
