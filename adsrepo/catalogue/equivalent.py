"""`equivalent`: the map between two sets."""

from collections.abc import Sequence
from dataclasses import replace

from adsrepo import files
from adsrepo.catalogue.knowledge import known_sets
from adsrepo.catalogue.knowledge.classes import mapped
from adsrepo.catalogue.store.opening import open_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.io import pipeline, sources
from adsrepo.io.item import Hints
from adsrepo.sets import equivalence
from adsrepo.sets.results.classes import Equivalence
from adsrepo.sets.results.record import subset_of
from adsrepo.sets.shape import ShapeLike
from adsrepo.sets.subset import Subset


def _one_set(source: sources.Source, name: str, hints: Hints, db: PathLike | None) -> Subset:
    if known_sets.looks_like_id(source) and not files.is_file(source):
        with open_catalogue(db) as catalogue:
            return subset_of(known_sets.resolve(catalogue, str(source)))
    try:
        items = pipeline.read(source, hints).items
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if len(items) != 1:
        raise InputError(f"{name} holds {len(items):,} sets; give one")
    return items[0].subset


def _compared(first: Subset, second: Subset) -> Equivalence:
    if first.k != second.k:
        reason = f"A has {first.k} elements, and B has {second.k}"
        if first.k + second.k == first.shape.n and (found := mapped(first.complement(), second)):
            reason += f"; but B is the complement of A under {found.reason}"
        return Equivalence(False, reason)
    if equivalence.fingerprint(first.normal()) in {
        equivalence.fingerprint(own) for own in (second.normal(), second.normal().complement())
    }:
        if found := mapped(first, second):
            return replace(found, reason=f"B is A under {found.reason}")
        if not all(equivalence.tries_all(first, own) for own in (second, second.complement())):
            return Equivalence(None, f"{first.shape} has too many automorphisms to try; a sample gave no map")
    return Equivalence(
        False,
        "No multiplier and shift take A to B" + ", or to its complement" * (2 * first.k == first.shape.n),
    )


def equivalent(
    a: sources.Source,
    b: sources.Source,
    *,
    shape: "ShapeLike | None" = None,
    one_based: bool = False,
    read_as: str | None = None,
    columns: str | Sequence[str] | None = None,
    symmetric: str | None = None,
    db: PathLike | None = None,
) -> Equivalence:
    """Whether a multiplier and a shift take one set to another; at K = N/2, also with the complement.

    Each is an id, a file, a text or a sequence. If they lie on two shapes of one group, `a` is first
    folded onto that of `b`.

    >>> equivalent("{1, 2, 4} mod 7", "{0, 1, 3} mod 7").shift
    (6,)
    """
    hints = Hints.parse(shape, one_based, read_as, columns=columns, symmetric=symmetric)
    first, second = _one_set(a, "A", hints, db), _one_set(b, "B", hints, db)
    if first.shape.group != second.shape.group:
        return Equivalence(
            False, f"A lives on {first.shape} and B on {second.shape}, which are different groups"
        )
    found = _compared(first.folded(second.shape), second)
    if first.shape == second.shape:
        return found
    return replace(found, reason=f"{found.reason}, with A folded onto {second.shape}")
