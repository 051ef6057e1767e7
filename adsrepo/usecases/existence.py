"""Yes, no or unknown: `exists` for one cell, `coverage` for a range."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import lru_cache

from adsrepo.base import limits, progress
from adsrepo.base.errors import InputError
from adsrepo.base.files import PathLike
from adsrepo.base.running import Budget
from adsrepo.catalogue.opening import Catalogue, open_catalogue
from adsrepo.results.record import describe_source
from adsrepo.results.verdict import Coverage, Verdict
from adsrepo.sets.cell import Cell
from adsrepo.sets.shape import ShapeLike
from adsrepo.usecases import known, searching
from adsrepo.usecases.selection import Amount, Amounts, many_shapes, one_cell, one_shape

UNKNOWN = "No set is known, and nothing here rules one out"


@lru_cache(maxsize=1024)
def _obstruction(cell: Cell) -> str | None:
    from adsrepo.existence.rules import obstruction

    return obstruction(cell)


def verdicts(catalogue: Catalogue, cells: Sequence[Cell]) -> Iterator[Verdict]:
    """From the catalogue and the theorems, with no search. The cells must have been surveyed."""
    groups = {shape.group for shape in {cell.shape for cell in cells}}
    exact, proofs = catalogue.sets.exact_cells(groups), catalogue.facts.proofs(groups)
    claims, sidon = catalogue.facts.claims(groups), known.largest_sidon(exact)
    for index, cell in enumerate(cells):
        if index % 20_000 == 19_999:
            progress.advance("Applying the theorems", index / len(cells), str(cell.shape))
        normal = cell.normal
        claim = claims.get(normal)
        if normal in exact or normal.k < 2:
            status, reason = "yes", "A verified set is in the catalogue"
        elif normal.k < sidon.get(normal.shape, 0):
            status, reason = "yes", "Part of a verified Sidon set in the catalogue"
        elif theorem := _obstruction(normal):
            status, reason = "no", theorem
        elif normal in proofs:
            status, reason = "no", searching.proof_reason(cell)
        else:
            status, reason = "unknown", UNKNOWN
            if claim:
                why = f" ({claim.comment})" if claim.comment else ""
                reason += f". {claim.citation} claims {claim.status}{why}; that claim is not checked here"
        quoted = asdict(claim) if claim else None
        yield Verdict(cell.shape.sides, cell.k, cell.lambda_, cell.t, status, reason, quoted)


def exists(
    shape: "ShapeLike | None" = None,
    k: int | None = None,
    *,
    fill: Amount = None,
    aperture: Amounts = None,
    frequency: Amount = None,
    spacing: Amounts = None,
    time: float = 2.0,
    db: PathLike | None = None,
) -> Verdict:
    """Whether an exact set exists: yes with a set, no with a theorem or a finished search, or unknown.

    A cell that the catalogue and the theorems leave open is searched for `time` seconds.
    """
    cell = one_cell(one_shape(shape, aperture, frequency, spacing), k, fill)
    seconds = limits.real(time, "--time", 0)
    with open_catalogue(db) as catalogue:
        known.supply(catalogue, [cell.normal])
        verdict = next(verdicts(catalogue, [cell]))
        if verdict.status == "unknown" and seconds and cell.n <= limits.ARRAY_SLOTS:
            budget = Budget(seconds)
            with budget.catching_interrupt():
                searching.run_and_keep(catalogue, cell, budget, keep_near=False)
            verdict = next(verdicts(catalogue, [cell]))
        if verdict.status != "yes":
            return verdict
        found = known.sets_of(catalogue, cell)[0]
        return replace(
            verdict, reason=f"{found.title}: {describe_source(found.source, full=True)}", set=found
        )


def cells_of(shapes: "ShapeLike | range") -> list[Cell]:
    """Every cell with 2 <= K <= N/2."""
    chosen = many_shapes(shapes)
    if sum(shape.n // 2 - 1 for shape in chosen) > limits.RANGE_CELLS:
        raise InputError(f"the range is past the limit of {limits.RANGE_CELLS:,} cells; take it in parts")
    return [Cell(shape, k) for shape in chosen for k in range(2, shape.n // 2 + 1)]


def coverage(shapes: "ShapeLike | range", *, db: PathLike | None = None) -> Coverage:
    """The answer for every cell of a range, such as `"2..64"` or `"2x2..8x8"`, with no search."""
    cells = cells_of(shapes)
    with open_catalogue(db) as catalogue:
        known.survey_groups(catalogue, sorted(shape.group for shape in {cell.shape for cell in cells}))
        return Coverage(tuple(verdicts(catalogue, cells)))
