"""Whole commands in new processes, beside the time that Python takes to import the core libraries."""

import tempfile
from collections.abc import Iterator

import numpy as np

from adsrepo.sets.constructions.registry import build
from adsrepo.sets.subset import Subset
from benchmarks import measure
from benchmarks.measure import Row, command, faster, median, new_catalogue, seconds

IMPORTS = "import numpy, sqlalchemy, typer"
DESIGNS = ["109 --k 27", "10007", "1000 --k 400", "10000 --k 4000", "23x23 --k 242", "47x47"]


def _verify_by_counting(subset: Subset) -> None:
    counts, indices = np.zeros(subset.shape.n, np.int64), subset.indices
    for element in indices:
        counts[indices - element] += 1


def rows() -> Iterator[Row]:
    new_catalogue()
    command("find 109")
    pairs = [(measure.python("-c", IMPORTS), command("find 109")) for _ in range(11)]
    imports = median([pair[0] for pair in pairs])
    yield median([pair[1] for pair in pairs]).beside("`find 109`, warm", f"`{IMPORTS}`", imports)
    fresh = tempfile.mkdtemp(dir=".")
    first = command("design 109 --k 27", ADSREPO_DB=f"{fresh}/first.db", NUMBA_CACHE_DIR=fresh)
    yield first.beside("The very first command, with seeding and compiling", "those imports", imports)
    for options in DESIGNS:  # compiles the kernels that each needs
        command(f"design {options}")
    new_catalogue()
    for options in DESIGNS:
        yield command(f"design {options}").beside(f"`design {options}`", "those imports", imports)
    new_catalogue()
    for when in ("on a new catalogue", "again"):
        yield command("find 2..2000").beside(f"`find 2..2000`, {when}", "those imports", imports)
    for line in ("find 2000000", "find 2..100000", "design 200000"):
        yield command(line, (2,)).beside(f"Refusing `{line}`", "those imports", imports)
    build("singer", [2, 4])  # loads SymPy
    ours = seconds(lambda: build("singer", [2, 16]))
    singer = build("singer", [2, 16]).subset
    yield faster(
        "Singer (65535,32767,16383), built and verified",
        ours,
        "counting its differences",
        seconds(lambda: _verify_by_counting(singer)),
    )
