"""The first format of the catalogue."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(**types: type[sa.types.TypeEngine]) -> list[sa.Column]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def upgrade() -> None:
    whole, text, key = sa.Integer, sa.Text, sa.PrimaryKeyConstraint
    cell = {"p": whole, "q": whole, "k": whole}
    op.execute(f"PRAGMA application_id = {int.from_bytes(b'ADSR')}")
    op.create_table(
        "sets",
        *_required(number=whole, **cell, defect=whole, fingerprint=text, bits=sa.LargeBinary),
        key("number"),
    )
    op.create_index("sets_by_cell", "sets", [*cell, "fingerprint"])
    op.create_table(
        "origins",
        *_required(number=whole, set_number=whole, id=text),
        sa.Column("bits", sa.LargeBinary),
        *_required(source=text, seal=text),
        key("number"),
        sa.ForeignKeyConstraint(["set_number"], ["sets.number"]),
    )
    op.create_index("origins_by_set", "origins", ["set_number", "seal"], unique=True)
    op.create_table("proofs", *_required(**cell, shipped=whole, seal=text), key(*cell))
    op.create_table(
        "claims",
        *_required(**cell, status=text, citation=text, comment=text),
        key(*cell),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "efforts",
        *_required(**cell, method=text, rounds=whole, seconds=sa.Float, defect=whole),
        key(*cell, "method"),
    )
    op.create_table("done", *_required(**cell, job=text), key(*cell, "job"))
    op.create_table("layouts", *_required(key=text, document=text, seal=text), key("key"))
