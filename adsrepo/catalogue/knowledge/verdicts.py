"""Yes, no or unknown, from the catalogue and the theorems."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import lru_cache

from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.store.opening import Catalogue
from adsrepo.phrases import group_of
from adsrepo.runtime import progress
from adsrepo.sets.cell import Cell
from adsrepo.sets.results.verdict import Verdict

UNKNOWN = "No set is known, and nothing here rules one out"


@lru_cache(maxsize=1024)
def _obstruction(cell: Cell) -> str | None:
    from adsrepo.sets.existence.rules import obstruction

    return obstruction(cell)


def with_group(reason: str, cell: Cell) -> str:
    """Add to the reason for a "no" that it holds for one group, if another of that order may have a set."""
    from adsrepo.sets.existence.rules import depends_on_group

    if not depends_on_group(cell):
        return reason
    group = group_of(cell.shape.sides)
    return f"{reason}. This answer is for {group} alone; another group of that order may have such a set"


def proof_command(cell: Cell) -> str:
    return f"adsrepo search {cell.shape} --k {cell.k} --method exhaustive --fresh --time 86400"


def proof_reason(cell: Cell) -> str:
    how = ", over the orbits of its multipliers," * (cell.is_difference_set and cell.n > 64)
    return f"Exhaustive search{how} found none; `{proof_command(cell)}` proves it again"


def verdicts(catalogue: Catalogue, cells: Sequence[Cell]) -> Iterator[Verdict]:
    """From the catalogue and the theorems, with no search. The cells must have been surveyed."""
    groups = {shape.group for shape in {cell.shape for cell in cells}}
    exact, proofs = catalogue.sets.exact_cells(groups), catalogue.facts.proofs(groups)
    claims, sidon = catalogue.facts.claims(groups), known_sets.largest_sidon(exact)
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
            status, reason = "no", with_group(theorem, cell)
        elif normal in proofs:
            status, reason = "no", with_group(proof_reason(cell), cell)
        else:
            status, reason = "unknown", UNKNOWN
            if claim:
                why = f" ({claim.comment})" if claim.comment else ""
                reason += f". {claim.citation} claims {claim.status}{why}; that claim is not checked here"
        quoted = asdict(claim) if claim else None
        yield Verdict(cell.shape.sides, cell.k, cell.lambda_, cell.t, status, reason, quoted)
