"""Growth: each command at ten times a usual size, and the largest inputs that users bring."""

import json
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import adsrepo
from adsrepo import limits
from benchmarks import measure, release
from benchmarks.measure import Row, command, median, new_catalogue


def _near_sets(count: int, path: str) -> str:
    """Random sets, spread over the lengths from 600 on."""
    rng = np.random.default_rng(count)
    with open(path, "w") as stream:
        for index in range(count):
            n = 600 + index % 400
            stream.write(json.dumps({"shape": [n], "elements": rng.permutation(n)[:60].tolist()}) + "\n")
    return path


def _la_jolla(path: str, count: int = 1_440_000) -> str:
    """Made-up entries of the real file's form. Half have the parameters of a DS, and so make claims."""
    with open(path, "w") as stream:
        stream.write('{\n"DS(7,3,1,[7])": {"status": "All", "comment": "Singer", "sets": [[1, 2, 4]]}')
        for index in range(2, count + 1):
            m = 2 + index // 6
            n = 4 * m - 1
            k, lambda_, group = [
                (2 * m - 1, m - 1, f"{n}"), (2 * m, m, f"{n}"), (n - 1, n - 2, f"{n}"),
                (3 * m, m, f"3,{3 * n}"), (4 * m, m, f"2,2,{2 * n}"), (5 * m, m, f"3,3,{3 * n}"),
            ][index % 6]  # fmt: skip
            n = math.prod(map(int, group.split(",")))
            entry = {
                "status": "No" if index % 7 else "Open",
                "comment": "ruled out by a theorem on multipliers",
            }
            stream.write(f',\n"DS({n},{k},{lambda_},[{group}])": {json.dumps(entry, indent=4)}')
        stream.write("\n}\n")
    return path


def rows() -> Iterator[Row]:
    for n in (100_003, 1_000_003):
        Path(f"{n}.txt").write_text(f"{sorted({x * x % n for x in range(1, n)})} mod {n}")
    steps = [
        ("find 2..200", "find 2..2000"),
        ("verify 100003.txt", "verify 1000003.txt"),
        ("design 1019", "design 10007"),
        ("search 1000 --k 400 --generations 4", "search 10000 --k 4000 --generations 4"),
        (
            f"import {_near_sets(10_000, '10000-sets.jsonl')} --near",
            f"import {_near_sets(100_000, '100000-sets.jsonl')} --near",
        ),
    ]
    for usual, tenfold in steps:
        new_catalogue()
        baseline = command(usual, (0, 1))
        large = new_catalogue()
        ours = command(tenfold, (0, 1))
        yield ours.beside(f"`{tenfold}`", f"`{usual}`", baseline)
    released = release.environment()  # for the last step, the import
    command("exists 7 --k 3", (0,), **released)
    yield ours.beside(f"`{tenfold}`", release.COMMIT, command(tenfold, (0,), **released))
    for db in (small := new_catalogue(), large):
        adsrepo.find(109, db=db)
    pairs = [[command(f"find 109 --db {db}") for db in (small, large)] for _ in range(7)]
    yield median([pair[1] for pair in pairs]).beside(
        "`find 109` among 100,000 sets", "a new catalogue", median([pair[0] for pair in pairs])
    )
    new_catalogue()
    parsing = measure.python("-c", f"import json; json.load(open({_la_jolla('ds.json')!r}))")
    yield command("import ds.json").beside(
        "`import` of a La Jolla file with 1.44 million entries", "`json.load`", parsing
    )
    with open("huge.txt", "wb") as stream:
        stream.truncate(limits.IMPORT_BYTES + 1)
    yield command("import huge.txt", (2,)).beside(
        "Refusing a file of 400 MB", "`verify 0110100`", command("verify 0110100")
    )
