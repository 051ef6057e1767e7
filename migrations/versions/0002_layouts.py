"""Tables for layouts, and for the rounds that campaigns have spent on them. Nothing else changes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _required_columns(**types: type[sa.types.TypeEngine]) -> list[sa.Column]:
    """Return a NOT NULL column for each keyword, whose value is the column's type."""
    return [sa.Column(name, column_type, nullable=False) for name, column_type in types.items()]


def upgrade() -> None:
    op.create_table(
        "arrays",
        *_required_columns(id=sa.Text, site=sa.Text, slots=sa.Integer, k=sa.Integer),
        sa.Column("name", sa.Text),
        *_required_columns(mine=sa.Integer, shipped=sa.Integer, document=sa.Text, seal=sa.Text),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("arrays_by_site", "arrays", ["site", "k"])
    op.create_table(
        "tries",
        *_required_columns(site=sa.Text, k=sa.Integer, scan_range=sa.Float, rounds=sa.Integer),
        sa.PrimaryKeyConstraint("site", "k", "scan_range"),
    )
