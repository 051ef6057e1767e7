"""The first format of the catalogue."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required_columns(**types: type[sa.types.TypeEngine]) -> list[sa.Column]:
    """Return a NOT NULL column for each keyword, whose value is the column's type."""
    return [sa.Column(name, column_type, nullable=False) for name, column_type in types.items()]


def upgrade() -> None:
    cell = {"p": sa.Integer, "q": sa.Integer, "k": sa.Integer}
    op.execute(f"PRAGMA application_id = {int.from_bytes(b'ADSR')}")
    op.create_table(
        "sets",
        *_required_columns(
            number=sa.Integer, **cell, defect=sa.Integer, fingerprint=sa.Text, bits=sa.LargeBinary
        ),
        sa.PrimaryKeyConstraint("number"),
    )
    op.create_index("sets_by_cell", "sets", [*cell, "fingerprint"])
    op.create_table(
        "origins",
        *_required_columns(number=sa.Integer, set_number=sa.Integer, id=sa.Text),
        sa.Column("bits", sa.LargeBinary),
        *_required_columns(source=sa.Text, seal=sa.Text),
        sa.PrimaryKeyConstraint("number"),
        sa.ForeignKeyConstraint(["set_number"], ["sets.number"]),
    )
    op.create_index("origins_by_set", "origins", ["set_number", "seal"], unique=True)
    op.create_table(
        "proofs", *_required_columns(**cell, shipped=sa.Integer, seal=sa.Text), sa.PrimaryKeyConstraint(*cell)
    )
    op.create_table(
        "claims",
        *_required_columns(**cell, status=sa.Text, citation=sa.Text, comment=sa.Text),
        sa.PrimaryKeyConstraint(*cell),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "efforts",
        *_required_columns(**cell, method=sa.Text, rounds=sa.Integer, seconds=sa.Float, defect=sa.Integer),
        sa.PrimaryKeyConstraint(*cell, "method"),
    )
    op.create_table("done", *_required_columns(**cell, job=sa.Text), sa.PrimaryKeyConstraint(*cell, "job"))
    op.create_table(
        "layouts",
        *_required_columns(key=sa.Text, document=sa.Text, seal=sa.Text),
        sa.PrimaryKeyConstraint("key"),
    )
