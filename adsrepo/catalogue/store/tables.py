"""The tables. A change here needs a migration, and a new REVISION.

A row about sets is filed under a cell in normal form: the group as lcm x gcd in `p` and `q`, and K <= N/2.
"""

from sqlalchemy import Column, Float, ForeignKey, Index, Integer, LargeBinary, MetaData, Table, Text

REVISION = "0005"
APPLICATION_ID = int.from_bytes(b"ADSR")

metadata = MetaData()


def _cell(*, key: bool = True) -> list[Column]:
    return [Column(name, Integer, primary_key=key, nullable=False) for name in "pqk"]


sets = Table(
    "sets",
    metadata,
    Column("number", Integer, primary_key=True),
    *_cell(key=False),
    Column("defect", Integer, nullable=False),
    Column("fingerprint", Text, nullable=False),
    Column("bits", LargeBinary, nullable=False),
    Index("sets_by_cell", "p", "q", "k", "fingerprint"),
)
"""One row for each class of equivalent sets."""

origins = Table(
    "origins",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("set_number", Integer, ForeignKey("sets.number"), nullable=False),
    Column("id", Text, nullable=False),
    Column("bits", LargeBinary),
    Column("source", Text, nullable=False),
    Column("seal", Text, nullable=False),
    Index("origins_by_set", "set_number", "seal", unique=True),
)
"""Where a set came from. `bits` is given if it came as a shift, multiple or complement of the stored one."""

proofs = Table(
    "proofs",
    metadata,
    *_cell(),
    Column("shipped", Integer, nullable=False),
    Column("seal", Text, nullable=False),
)
"""Cells in which an exhaustive search finished with no set."""

claims = Table(
    "claims",
    metadata,
    *_cell(),
    Column("status", Text, nullable=False),
    Column("citation", Text, nullable=False),
    Column("comment", Text, nullable=False),
    sqlite_with_rowid=False,
)
"""What an imported file says of a cell without showing it. Never an answer, only quoted beside one."""

censuses = Table(
    "censuses",
    metadata,
    *_cell(),
    Column("classes", Integer, nullable=False),
    Column("seal", Text, nullable=False),
)
"""Cells in which an enumeration finished. `sets` may list fewer classes than it counted."""

census_parts = Table(
    "census_parts",
    metadata,
    *_cell(),
    Column("part", Text, primary_key=True),
    Column("found", LargeBinary, nullable=False),
    Column("seal", Text, nullable=False),
)
"""The parts of an unfinished enumeration that have ended."""

efforts = Table(
    "efforts",
    metadata,
    *_cell(),
    Column("method", Text, primary_key=True),
    Column("rounds", Integer, nullable=False),
    Column("seconds", Float, nullable=False),
    Column("defect", Integer, nullable=False),
)
"""What campaigns have spent on a cell, and how close they came."""

done = Table("done", metadata, *_cell(), Column("job", Text, primary_key=True))
"""Work that need not be done again. K = 0 stands for a whole group, and P = 0 for the catalogue."""

layouts = Table(
    "layouts",
    metadata,
    Column("key", Text, primary_key=True),
    Column("document", Text, nullable=False),
    Column("seal", Text, nullable=False),
)
"""The best shift and multiple of sets, kept so that a look-up does not have to load the compiled kernels."""

arrays = Table(
    "arrays",
    metadata,
    Column("id", Text, primary_key=True),
    Column("site", Text, nullable=False),
    Column("slots", Integer, nullable=False),
    Column("k", Integer, nullable=False),
    Column("name", Text),
    Column("mine", Integer, nullable=False),
    Column("shipped", Integer, nullable=False),
    Column("document", Text, nullable=False),
    Column("seal", Text, nullable=False),
    Column("is_outdated", Integer, nullable=False, server_default="1"),
    Index("arrays_by_site", "site", "k"),
)
"""The layouts that have an id. A `site` is a digest of an aperture's slots, and empty off a lattice.

A layout `is_outdated` while it has the figures of a release whose PSL did not count shoulders.
"""

files = Table(
    "files",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("deflated", LargeBinary, nullable=False),
)
"""The far-field and Touchstone files of those layouts, by the digest of their content before compression."""

tries = Table(
    "tries",
    metadata,
    Column("site", Text, primary_key=True),
    Column("k", Integer, primary_key=True),
    Column("scan_range", Float, primary_key=True),
    Column("rounds", Integer, nullable=False),
)
"""What campaigns have spent on a cell of the table of layouts."""
