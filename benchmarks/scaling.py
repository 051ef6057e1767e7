"""How commands grow: each at ten times a usual size, and on the largest inputs that users bring."""

import json
import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import adsrepo
from adsrepo import limits
from benchmarks.measure import (
    ANY_ANSWER,
    REFUSAL,
    Row,
    measure_in_turn,
    run_command,
    run_python,
    usage_row,
    use_new_catalogue,
)

PRIMES = (100_003, 1_000_003)
USUAL_AND_TENFOLD = [
    ("find 2..200", "find 2..2000"),
    ("verify 100003.txt", "verify 1000003.txt"),
    ("design 1019", "design 10007"),
    ("search 1000 --k 400 --generations 4", "search 10000 --k 4000 --generations 4"),
]
MANY_SETS = 100_000
LA_JOLLA_ENTRIES = 1_440_000
REPEATS = 7


def _write_quadratic_residues(prime: int) -> None:
    residues = sorted({x * x % prime for x in range(1, prime)})
    Path(f"{prime}.txt").write_text(f"{residues} mod {prime}")


def _write_near_sets(count: int) -> str:
    """Write random sets of 60 elements, on lines of 600 to 999 slots, and return the file's name."""
    path = f"{count}-sets.jsonl"
    rng = np.random.default_rng(count)
    with open(path, "w") as stream:
        for index in range(count):
            n = 600 + index % 400
            elements = rng.permutation(n)[:60].tolist()
            stream.write(json.dumps({"shape": [n], "elements": elements}) + "\n")
    return path


def _la_jolla_key(index: int) -> str:
    """Return a made-up key such as "DS(11,5,2,[11])".

    Three keys in six have the parameters of a cyclic difference set, so importing them stores a claim.
    """
    m = 2 + index // 6
    n = 4 * m - 1
    parameters = [
        (2 * m - 1, m - 1, [n]),
        (2 * m, m, [n]),
        (n - 1, n - 2, [n]),
        (3 * m, m, [3, 3 * n]),
        (4 * m, m, [2, 2, 2 * n]),
        (5 * m, m, [3, 3, 3 * n]),
    ]
    k, lambda_, group = parameters[index % 6]
    return f"DS({math.prod(group)},{k},{lambda_},[{','.join(map(str, group))}])"


def _write_la_jolla(path: str, count: int) -> None:
    """Write made-up entries in the form of the La Jolla repository's file."""
    with open(path, "w") as stream:
        stream.write('{\n"DS(7,3,1,[7])": {"status": "All", "comment": "Singer", "sets": [[1, 2, 4]]}')
        for index in range(2, count + 1):
            status = "Open" if index % 7 == 0 else "No"
            entry = {"status": status, "comment": "ruled out by a theorem on multipliers"}
            stream.write(f',\n"{_la_jolla_key(index)}": {json.dumps(entry, indent=4)}')
        stream.write("\n}\n")


def _growth_row(usual_line: str, tenfold_line: str) -> Row:
    """Compare two commands, each on a new catalogue."""
    use_new_catalogue()
    usual = run_command(usual_line, ANY_ANSWER)
    use_new_catalogue()
    tenfold = run_command(tenfold_line, ANY_ANSWER)
    return usage_row(f"`{tenfold_line}`", tenfold, f"`{usual_line}`", usual)


def _large_catalogue_rows() -> Iterator[Row]:
    """Yield a row for importing many sets, and one for a look-up among them."""
    usual_line = f"import {_write_near_sets(MANY_SETS // 10)} --near"
    tenfold_line = f"import {_write_near_sets(MANY_SETS)} --near"
    use_new_catalogue()
    usual = run_command(usual_line, ANY_ANSWER)
    large_db = use_new_catalogue()
    tenfold = run_command(tenfold_line, ANY_ANSWER)
    yield usage_row(f"`{tenfold_line}`", tenfold, f"`{usual_line}`", usual)

    new_db = use_new_catalogue()
    for db in (new_db, large_db):
        adsrepo.find(109, db=db)  # This stores the constructions of that length.
    in_new, in_large = measure_in_turn(
        partial(run_command, f"find 109 --db {new_db}"),
        partial(run_command, f"find 109 --db {large_db}"),
        REPEATS,
    )
    yield usage_row(f"`find 109` among {MANY_SETS:,} sets", in_large, "a new catalogue", in_new)


def _la_jolla_row() -> Row:
    use_new_catalogue()
    _write_la_jolla("ds.json", LA_JOLLA_ENTRIES)
    parsing = run_python("-c", "import json; json.load(open('ds.json'))")
    what = f"`import` of a La Jolla file with {LA_JOLLA_ENTRIES / 1e6:g} million entries"
    return usage_row(what, run_command("import ds.json"), "`json.load`", parsing)


def _refusal_row() -> Row:
    with open("huge.txt", "wb") as stream:
        stream.truncate(limits.IMPORT_BYTES + 1)
    refusal = run_command("import huge.txt", REFUSAL)
    return usage_row("Refusing a file of 400 MB", refusal, "`verify 0110100`", run_command("verify 0110100"))


def rows() -> Iterator[Row]:
    """Yield the rows for growth, and then those for the largest inputs."""
    for prime in PRIMES:
        _write_quadratic_residues(prime)
    for usual_line, tenfold_line in USUAL_AND_TENFOLD:
        yield _growth_row(usual_line, tenfold_line)
    yield from _large_catalogue_rows()
    yield _la_jolla_row()
    yield _refusal_row()
