"""Half-filled almost difference sets of length q - 1."""

from adsrepo.sets.constructions.family import Family, Recipes, require, sized
from adsrepo.sets.constructions.fields import field, prime_power
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset


def sidelnikov(q: int) -> Subset:
    require(q % 2 and q > 1, "Q must be an odd prime power")
    shape, numbers = sized(q - 1), field(q)
    return Subset(shape, numbers.quadratic_character[numbers.plus_one(numbers.exp)] == -1)


def _recognise(shape: Shape) -> Recipes:
    if shape.is_line and shape.n % 2 == 0 and prime_power(shape.n + 1):
        yield shape.n // 2, (shape.n + 1,)


SIDELNIKOV = Family(
    "sidelnikov",
    "Q",
    (61,),
    "the i for which α^i + 1 is a non-square of GF(q); length q - 1",
    "Sidelnikov 1969; Lempel, Cohn and Eastman 1977",
    _recognise,
    sidelnikov,
    condition="Q is an odd prime power",
)
