"""A table for the far-field and Touchstone files of stored layouts. Nothing else changes.

A layout that holds only the path of a file keeps that path. The file may have been edited since the
layout was stored, so its present content is not taken in.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "files",
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("deflated", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("sha256"),
    )
