"""Mark every stored layout as outdated, because its PSL did not count shoulders.

Measuring needs the numerical kernels, so each layout is measured again when it is first read.
"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("arrays", sa.Column("is_outdated", sa.Integer, nullable=False, server_default="1"))
