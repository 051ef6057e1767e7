"""Every family, and the checked way to build from them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from adsrepo import limits
from adsrepo.errors import InputError, excerpt
from adsrepo.sets.cell import Cell
from adsrepo.sets.constructions import (
    cai_ding,
    cyclotomic,
    derived,
    dhm,
    menon,
    paley_type,
    products,
    sidelnikov,
    sidon,
    singer,
)
from adsrepo.sets.constructions.family import Arguments, Family
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

_DIRECT = [
    cyclotomic.PALEY,
    cyclotomic.QUARTIC,
    singer.SINGER,
    singer.GMW,
    singer.DILLON_DOBBERTIN,
    singer.SEGRE,
    singer.GLYNN,
    singer.NO_CHUNG_YUN,
    singer.GMW_PALEY,
    singer.LIN,
    cai_ding.CAI_DING,
    products.TWIN,
    products.COUSIN,
    products.SQUARES,
    sidelnikov.SIDELNIKOV,
    dhm.DHM,
    menon.MENON,
    menon.MCFARLAND,
    menon.DAVIS,
    menon.DAVIS_TERNARY,
    paley_type.PALEY_TYPE,
    sidon.BOSE,
    sidon.RUZSA,
    sidon.WELCH,
    sidon.GOLOMB,
    sidon.PARABOLA,
    cyclotomic.CYCLOTOMIC,
    sidon.RULER,
]


@dataclass(frozen=True)
class Built:
    subset: Subset
    family: Family
    arguments: Arguments

    @property
    def source(self) -> dict[str, object]:
        return {
            "method": "construction",
            "family": self.family.name,
            "arguments": list(self.arguments),
            "citation": self.family.citation,
        }


Recipe = tuple[Family, int | None, Arguments]


def _recipes(families: Iterable[Family], group: Shape) -> list[Recipe]:
    return [(family, k, arguments) for family in families for k, arguments in family.recognise(group)]


@lru_cache(maxsize=16)
def _direct_recipes(group: Shape) -> list[Recipe]:
    return _recipes(_DIRECT, group)


def _exact(recipes: Iterable[Recipe]) -> Iterator[Built]:
    for family, _, arguments in recipes:
        with suppress(InputError):  # a recogniser may promise more than its builder finds
            subset = family.build(*arguments)
            if subset.is_exact:
                yield Built(subset, family, arguments)


def _difference_set_sizes(group: Shape) -> set[int]:
    return {k for _, k, _ in _direct_recipes(group) if k and Cell(group, k).is_difference_set}


def _difference_sets(cell: Cell) -> Iterator[Subset]:
    recipes = (recipe for recipe in _direct_recipes(cell.shape) if recipe[1] == cell.k)
    return (built.subset for built in _exact(recipes) if built.subset.kind == "DS")


_DERIVED = derived.families(_difference_set_sizes, _difference_sets)
FAMILIES = {family.name: family for family in _DIRECT + _DERIVED}
_ALIASES = {
    "quadratic": "paley",
    "twin": "twin-prime",
    "twin-primes": "twin-prime",
    "gordon-mills-welch": "gmw",
    "ding-helleseth-martinsen": "dhm",
    "squares": "squares-product",
    "turyn": "menon",
}


def promised(group: Shape) -> set[int]:
    """The K for which some family has a recipe. Its builder may still find nothing."""
    return {k for _, k, _ in _direct_recipes(group) + _recipes(_DERIVED, group) if k}


def constructible(group: Shape, k: int | None = None) -> Iterator[Built]:
    """The exact sets with 2 <= K <= N/2 that the families give in a group: all, or those for one K.

    With a Sidon cell's K come the Sidon sets of other sizes, since a part of a larger one serves.
    """
    sparse = k is not None and k * (k - 1) < group.n
    recipes = [
        (family, size, arguments)
        for family, size, arguments in _direct_recipes(group) + _recipes(_DERIVED, group)
        if k in (None, size) or (sparse and (size is None or size * (size - 1) < group.n))
    ]
    return (built for built in _exact(recipes) if built.subset.cell.normal.k >= 2)


def build(name: str, arguments: Sequence[object]) -> Built:
    """One construction. It is an error if the arguments do not give an exact set."""
    key = str(name).lower().replace("_", "-")
    family = FAMILIES.get(_ALIASES.get(key, key))
    if family is None:
        raise InputError(f"there is no family {excerpt(name)}; `adsrepo construct --list` names them")
    names = family.arguments.split()
    least = sum(not name.startswith("[") for name in names)
    if len(arguments) < least or (len(arguments) > len(names) and not names[-1].endswith("...")):
        example = " ".join(map(str, family.example))
        raise InputError(f"{family.name} takes {family.arguments}, as in `construct {family.name} {example}`")
    numbers = tuple(
        limits.whole_number(value, f"each argument of {family.name}", 0, 2**31) for value in arguments
    )
    called = " ".join(map(str, (family.name, *numbers)))
    try:
        subset = family.build(*numbers)
    except InputError as error:
        raise InputError(f"{called}: {error}") from None
    if not subset.is_exact or not subset.k:
        raise InputError(
            f"{called} gives no exact set (defect {subset.defect}); "
            f"`adsrepo find {subset.shape}` lists those that are known"
        )
    return Built(subset, family, numbers)
