"""Check certificates that no difference set or almost difference set exists.

    python checker.py FILE...

The exit code is 0 if every file proves its claim, and otherwise 1. This file stands alone. It uses only the
standard library and exact integers, and nothing else in adsrepo.

A certificate is JSON. It claims that the group with the sides `shape` has no exact set of `k` elements. Its
`theorem` names one of the functions in THEOREMS below, and its `numbers` are that function's arguments. All
else in it is for the reader, and is not checked. N, Λ and n = K - Λ are worked out here from the claim.

Each function states its theorem, and fails unless the numbers meet every hypothesis and contradict the
conclusion. The *image* of a set in a quotient group is its number of elements in each coset.
"""

import itertools
import json
import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

MAX_ORDER = 2**20
MAX_ORBITS = 300
MAX_STEPS = 80_000_000
"""A certificate whose listing of images needs more orbits or steps than these is rejected."""

Sides = Sequence[int]
"""The sides of a group's cyclic factors, of which each divides the one before."""
Element = tuple[int, ...]


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


# Arithmetic.


def factors(number: int) -> Counter[int]:
    """Return the power of each prime in a positive number."""
    powers: Counter[int] = Counter()
    for divisor in range(2, math.isqrt(number) + 1):
        while number % divisor == 0:
            powers[divisor] += 1
            number //= divisor
    return powers + Counter([number] if number > 1 else [])


def is_prime(number: int) -> bool:
    return 1 < number <= MAX_ORDER and factors(number) == {number: 1}


def without(prime: int, number: int) -> int:
    """Divide all the factors `prime` out of a number that is not 0."""
    while number % prime == 0:
        number //= prime
    return number


def generated(units: Iterable[int], modulus: int) -> set[int]:
    """Return all the products of these units modulo a number."""
    group = {1 % modulus}
    for unit in units:
        newest = group
        while newest := {member * unit % modulus for member in newest} - group:
            group |= newest
    return group


def is_self_conjugate(prime: int, modulus: int) -> bool:
    """Tell whether a power of the prime is -1, modulo the part of the modulus that it does not divide."""
    modulus = without(prime, modulus)
    return -1 % modulus in generated([prime], modulus)


def elements(sides: Sides) -> Iterator[Element]:
    return itertools.product(*map(range, sides))


def times(factor: int, element: Element, sides: Sides) -> Element:
    """Multiply an element by a number, and reduce it to the group with these sides."""
    return tuple(factor * element[axis] % side for axis, side in enumerate(sides))


def is_quotient(smaller: Sides, larger: Sides) -> bool:
    """Tell whether some sides are those of a quotient of a group, other than the trivial one."""
    if not 1 <= len(smaller) <= len(larger) or min(smaller) < 2:
        return False
    is_in_order = all(smaller[axis - 1] % smaller[axis] == 0 for axis in range(1, len(smaller)))
    return is_in_order and all(larger[axis] % side == 0 for axis, side in enumerate(smaller))


class Claim:
    """The claim that a group has no exact set of K elements, with the parameters that such a set would have.

    An exact set has each nonzero element as a difference Λ or Λ + 1 times. Its complement is exact too, so K
    is taken to be at most N/2.
    """

    def __init__(self, shape: list[int], k: int) -> None:
        require(0 < len(shape) <= 64 and min(shape) >= 1, "the shape does not describe a group")
        self.order = math.prod(shape)
        require(self.order <= MAX_ORDER, "the group is too large")
        sides = list(shape)
        for first, second in itertools.combinations(range(len(sides)), 2):
            common = math.gcd(sides[first], sides[second])
            sides[first], sides[second] = sides[first] * sides[second] // common, common
        self.sides = [side for side in sides if side > 1]
        self.k = min(k, self.order - k)
        require(self.k >= 2, "such a set exists, or K is out of range")
        # So many of the nonzero elements are a difference Λ + 1 times.
        self.lambda_, self.high_shifts = divmod(self.k * (self.k - 1), self.order - 1)
        self.low_shifts = self.order - 1 - self.high_shifts
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        require(self.steps <= MAX_STEPS, "the listing of images takes too long")

    @property
    def n(self) -> int:
        """K - Λ. Every theorem that asks for it holds only for a difference set."""
        require(
            self.high_shifts == 0,
            "the theorem is for difference sets, and these are not the parameters of one",
        )
        return self.k - self.lambda_

    def coset_size(self, quotient: Sides) -> int:
        require(is_quotient(quotient, self.sides), f"{quotient} is not a quotient of the group")
        return self.order // math.prod(quotient)

    def differences_among(self, count: int) -> range:
        """Return the possible numbers of the set's differences that lie among so many nonzero elements."""
        fewest_high = max(0, count - self.low_shifts)
        return range(
            count * self.lambda_ + fewest_high, count * self.lambda_ + min(count, self.high_shifts) + 1
        )


# The theorems that need no multipliers.


def parity(claim: Claim) -> None:
    """If a - b has order 2, it equals b - a. So it is a difference an even number of times."""
    involutions = 2 ** sum(side % 2 == 0 for side in claim.sides) - 1
    even_shifts = claim.high_shifts if claim.lambda_ % 2 else claim.low_shifts
    require(involutions > even_shifts, "there are enough shifts with an even autocorrelation")


def schutzenberger(claim: Claim) -> None:
    """If N is even, then n is a square."""
    require(claim.order % 2 == 0 and math.isqrt(claim.n) ** 2 != claim.n, "N is odd, or n is a square")


def bruck_ryser_chowla(claim: Claim, prime: int) -> None:
    """If N is odd, then x² = ay² + bz² has a solution other than 0, where a = n and b = (-1)^((N-1)/2) Λ.

    Take the squares of an odd prime out of a and b. If it then divides a alone, b must be a square modulo the
    prime, and likewise for b alone. If it divides both, -ab/prime² must be.
    """
    require(claim.order % 2 == 1 and prime != 2 and is_prime(prime), "N and the prime must be odd")
    is_in_a = factors(claim.n)[prime] % 2
    is_in_b = factors(claim.lambda_)[prime] % 2
    a = without(prime, claim.n)
    b = without(prime, claim.lambda_) * (-1) ** (claim.order // 2)
    must_be_square = (-1) ** (is_in_a * is_in_b) * b**is_in_a * a**is_in_b
    require(pow(must_be_square, prime // 2, prime) != 1, "the equation can be solved at that prime")


def mann(claim: Claim, prime: int, modulus: int, power: int) -> None:
    """If a power of a prime is -1 modulo a divisor of the group's exponent, its power in n is even."""
    claim.coset_size([modulus])
    require(
        is_prime(prime) and power > 0 and pow(prime, power, modulus) == modulus - 1,
        "the stated power of the prime is not -1",
    )
    require(factors(claim.n)[prime] % 2 == 1, "the prime divides n an even number of times")


def turyn(claim: Claim, m: int, quotient: Sides) -> None:
    """Let m² divide n, and let each prime of m be self-conjugate modulo a quotient's exponent and divide no
    other side of it. Then m <= 2^(r-1) times the size of a coset, where r >= 1 counts their common primes.
    """
    coset_size = claim.coset_size(quotient)
    require(m > 1 and claim.n % (m * m) == 0, "the square of m does not divide n")
    require(all(is_self_conjugate(prime, quotient[0]) for prime in factors(m)), "m is not self-conjugate")
    require(math.gcd(m, math.prod(quotient[1:])) == 1, "the quotient is not cyclic at the primes of m")
    r = max(1, len(factors(math.gcd(m, quotient[0]))))
    require(m > 2 ** (r - 1) * coset_size, "m is within the bound")


def field_descent(claim: Claim, character_order: int, field_order: int) -> None:
    """Let F divide the order w of a character and have all its primes. Let each power p^b in F that is less
    than that in w meet Schmidt's condition for each prime q of n. Then 4 φ(F) n <= (F N/w)².
    """
    coset_size = claim.coset_size([character_order])
    require(field_order > 0 and character_order % field_order == 0, "F does not divide w")
    primes = factors(character_order)
    for p, q in itertools.product(primes, factors(claim.n)):
        b = factors(field_order)[p]
        modulus = math.prod(4 if prime == 2 else prime for prime in primes if prime != q)
        if q == p:
            meets_condition = (p, b) != (2, 1)
        else:
            meets_condition = pow(q, len(generated([q], modulus)), p ** (b + 1)) != 1
        require(b == primes[p] or (b > 0 and meets_condition), f"F has too low a power of {p}")
    totient = field_order // math.prod(primes) * math.prod(p - 1 for p in primes)
    require(4 * totient * claim.n > (field_order * coset_size) ** 2, "n is within the bound")


def mcfarland(claim: Claim, prime: int) -> None:
    """If N = 4p² and K = 2p² - p for a prime p, then p is 2 or 3."""
    has_parameters = (claim.order, claim.k) == (4 * prime**2, 2 * prime**2 - prime)
    require(
        has_parameters and prime > 3 and is_prime(prime),
        "the parameters are not those that the theorem is about",
    )


# Multipliers. A multiplier t of an image is a unit for which t times the image is a shift of it.


def fixes_primes(t: int, number: int, exponent: int) -> bool:
    """Tell whether t is a power of each prime of a number that is not self-conjugate, modulo the exponent."""
    all_powers = [generated([prime], exponent) for prime in factors(number)]
    return math.gcd(t, exponent) == 1 and all(
        t % exponent in powers or exponent - 1 in powers for powers in all_powers
    )


def check_multiplier(claim: Claim, t: int, quotient: Sides, divisor: int) -> None:
    """Let d divide n, be prime to a quotient's order w, and have its primes fixed by t. For the image A,
    X = (A^t A* - ΛN/w)/d then has whole coefficients, and X X* = m², where m = n/d.

    If X must be a single term, t is a multiplier. Its coefficients add up to m, so that is the case if none
    can be negative. It is so for m <= 4 if w avoids some primes, and if w is a prime power whose orbits,
    under the units that fix the primes of m, are too long to fit. The proofs are in
    docs/proofs.md.
    """
    lambda_in_quotient = claim.lambda_ * claim.coset_size(quotient)
    w = math.prod(quotient)
    require(divisor > 1 and claim.n % divisor == 0, f"{divisor} does not divide n")
    require(math.gcd(divisor, w) == 1, f"{divisor} is not prime to the quotient")
    require(0 < t < quotient[0], "a multiplier must be reduced modulo the exponent")
    require(fixes_primes(t, divisor, quotient[0]), f"{t} is not a power of each prime of {divisor}")
    m = claim.n // divisor
    most_negative = lambda_in_quotient // divisor
    primes_to_avoid = {1: 1, 2: 2 * 7, 3: 2 * 3 * 11 * 13, 4: 2 * 3 * 7 * 31}
    if most_negative == 0 or math.gcd(w, primes_to_avoid.get(m, w)) == 1:
        return
    require(len(factors(w)) == 1 and math.gcd(w, m) == 1, f"no theorem makes {t} a multiplier")
    fixing = {unit for unit in range(quotient[0]) if math.gcd(unit, w) == 1}
    for powers in (generated([prime], quotient[0]) for prime in factors(m)):
        if quotient[0] - 1 not in powers:
            fixing &= powers
    (q,) = factors(w)
    shortest_orbit = len({unit % q for unit in fixing})
    require(shortest_orbit > m + min(most_negative, m - 1), f"no theorem makes {t} a multiplier")


def multipliers_in(claim: Claim, quotient: Sides, multipliers: list[dict[str, Any]]) -> set[int]:
    """Return the group that some multipliers generate in a quotient of the groups that they are proved in."""
    claim.coset_size(quotient)
    for multiplier in multipliers:
        check_multiplier(claim, **multiplier)
        require(
            is_quotient(quotient, multiplier["quotient"]), "a multiplier is proved in too small a quotient"
        )
    return generated((multiplier["t"] for multiplier in multipliers), quotient[0])


def fixing_multipliers(claim: Claim, quotient: Sides, multipliers: list[dict[str, Any]]) -> set[int]:
    """Return those of that group which all fix one shift of the image.

    Each fixes some shift. They share one if K is odd or they act as a cyclic group on the elements whose
    order is a power of 2, as the units that are 1 modulo 4 do.
    """
    group = multipliers_in(claim, quotient, multipliers)
    if claim.k % 2 == 0 and claim.sides[0] % 8 == 0 and quotient[0] % 4 == 0:
        return {t for t in group if t % 4 == 1}
    return group


def mann_with_multipliers(
    claim: Claim, prime: int, quotient: Sides, multipliers: list[dict[str, Any]]
) -> None:
    """If a multiplier times a power of a prime is -1 in a quotient that the prime does not divide, then the
    prime's power in n is even, say 2i, and the image's counts differ by multiples of prime^i.
    """
    group = multipliers_in(claim, quotient, multipliers)
    require(
        is_prime(prime) and quotient[0] % prime != 0,
        "the stated prime divides the order of the quotient, or is not a prime",
    )
    require(
        any(-power % quotient[0] in group for power in generated([prime], quotient[0])),
        "no multiplier times a power of the prime is -1",
    )
    power = factors(claim.n)[prime]
    require(
        power % 2 == 1 or prime ** (power // 2) > claim.coset_size(quotient),
        "the cosets are large enough for the counts to differ as the theorem requires",
    )


def sums_of(sizes: Iterable[int], most: int) -> int:
    """Return a number whose bit i is set if some of these sizes add up to i, as far as `most`."""
    sums = 1
    for size in sizes:
        sums |= sums << size & (2 << most) - 1
    return sums


def orbits(claim: Claim, multipliers: list[dict[str, Any]], sizes: list[list[int]]) -> None:
    """A shift of the set is a union of orbits. None has over K elements, or a difference over Λ times.

    `sizes` lists each order of elements whose orbits are not ruled out so, with the size of those orbits.
    """
    group = fixing_multipliers(claim, claim.sides, multipliers)
    exponent = claim.sides[0]
    require(claim.n, "these are not the parameters of a difference set")
    orbit_sizes = []
    count_of_order: dict[int, int] = {}
    listed = {row[0]: row[1] for row in sizes if len(row) == 2}
    require(len(listed) == len(sizes), "each order needs one row, with one size")
    for order in (divisor for divisor in range(1, exponent + 1) if exponent % divisor == 0):
        lower = sum(count for other, count in count_of_order.items() if order % other == 0)
        count_of_order[order] = math.prod(math.gcd(order, side) for side in claim.sides) - lower
        orbit = {t % order for t in group}
        if order in listed:
            require(listed[order] == len(orbit), f"the orbits of order {order} have another size")
            orbit_sizes += [len(orbit)] * (min(count_of_order[order], claim.k) // len(orbit))
        elif len(orbit) <= claim.k and len(orbit) * (len(orbit) - 1) <= claim.lambda_ * (order - 1):
            differences = Counter((a - b) % order for a, b in itertools.permutations(orbit, 2))
            require(max(differences.values(), default=0) > claim.lambda_, f"the orbits of order {order} fit")
    require(listed.keys() <= count_of_order.keys(), "an order is listed that no element has")
    lies_in_subgroup = math.lcm(*listed) < exponent
    require(lies_in_subgroup or not sums_of(orbit_sizes, claim.k) >> claim.k, "the orbits can add up to K")


# Listing the images that a set could have.


def orbits_on(sides: Sides, group: set[int]) -> list[list[Element]]:
    """Return the orbits of a group of multipliers on the group with these sides."""
    met: set[Element] = set()
    found = []
    for element in elements(sides):
        if element not in met:
            found.append(sorted({times(t, element, sides) for t in group}))
            met.update(found[-1])
    return found


def possible_counts(claim: Claim, quotient: Sides, group: set[int]) -> dict[Element, set[int]]:
    """Return how many elements each coset can hold, if a difference set is a union of the group's orbits.

    If p^(2i) divides n, for a self-conjugate prime that does not divide the quotient's order, then p^i
    divides each character sum. So all the counts are congruent modulo p^i, and they add up to K.
    """
    sizes: dict[Element, list[int]] = {coset: [] for coset in elements(quotient)}
    for orbit in orbits_on(claim.sides, group):
        for coset, size in Counter(times(1, element, quotient) for element in orbit).items():
            sizes[coset].append(size)
    modulus = 1
    for prime, power in factors(claim.n).items():
        if len(sizes) % prime != 0 and is_self_conjugate(prime, quotient[0]):
            modulus *= prime ** (power // 2)
    counts = [
        count
        for count in range(claim.coset_size(quotient) + 1)
        if (count * len(sizes) - claim.k) % modulus == 0
    ]
    sums = {coset: sums_of(sizes[coset], claim.k) for coset in sizes}
    return {coset: {count for count in counts if sums[coset] >> count & 1} for coset in sizes}


class Images:
    """The images in one quotient that are constant on a group's orbits, and have the right autocorrelation.

    The autocorrelation of an image at a coset is the number of the set's differences in that coset. At the
    subgroup itself, that is the sum of the squares of the counts.
    """

    def __init__(self, claim: Claim, sides: Sides, group: set[int], smaller: Sides) -> None:
        """Prepare to list the images that add up to a *margin*, which is an image in a smaller quotient."""
        self.claim = claim
        self.sides = sides
        coset_size = claim.coset_size(sides)
        self.allowed: dict[Element, Any] = dict.fromkeys(elements(sides), range(coset_size + 1))
        self.off_peak = claim.differences_among(coset_size)
        self.in_subgroup = claim.differences_among(coset_size - 1)
        self.max_squares = claim.k + self.in_subgroup[-1]
        # The orbits are sorted by the first coset of the margin that they meet. So many of an orbit's
        # elements lie in that coset, and so many of the later orbits' elements.
        rows = []
        for orbit in orbits_on(sides, group):
            cosets = Counter(times(1, element, smaller) for element in orbit)
            rows.append((min(cosets), -cosets[min(cosets)], orbit))
        self.rows = [(coset, -negated, orbit) for coset, negated, orbit in sorted(rows)]
        self.later = [
            sum(size for other, size, _ in self.rows[number + 1 :] if other == coset)
            for number, (coset, _, _) in enumerate(self.rows)
        ]

    def above(self, margin: dict[Element, int]) -> Iterator[dict[Element, int]]:
        """Yield every image that adds up to the margin."""
        # Counts with a given sum have the least sum of squares if they are equal.
        least: dict[Element, int] = {}
        for (coset, size, orbit), later in zip(self.rows, self.later, strict=True):
            least.setdefault(coset, margin[coset] ** 2 * (len(orbit) // size) // (size + later))
        least_after = [sum(least[other] for other in least if other > coset) for coset, _, _ in self.rows]

        def choose(counts: tuple[int, ...], left: int, squares: int) -> Iterator[tuple[int, ...]]:
            """Yield the ways to go on from some orbits' counts, with `left` still to place in the coset."""
            number = len(counts)
            if number == len(self.rows):
                if squares - self.claim.k in self.in_subgroup:
                    yield counts
                return
            coset, size, orbit = self.rows[number]
            later = self.later[number]
            if number == 0 or self.later[number - 1] == 0:
                left = margin[coset]
            # The bound on the squares is convex in the count, so it only grows on either side of the mean.
            mean = left // (size + later)
            for side in (range(mean, -1, -1), range(mean + 1, left // size + 1)):
                for count in side:
                    self.claim.spend(1)
                    rest = left - size * count
                    new_squares = squares + len(orbit) * count**2
                    spare = self.max_squares - new_squares - least_after[number]
                    if spare < 0 or rest**2 * (len(orbit) // size) > spare * later:
                        break
                    if count in self.allowed[orbit[0]]:
                        yield from choose((*counts, count), rest, new_squares)

        for counts in choose((), 0, 0):
            image = {element: counts[number] for number, row in enumerate(self.rows) for element in row[2]}
            shifts = (orbit[0] for _, _, orbit in self.rows if any(orbit[0]))
            if all(self.autocorrelation(image, shift) in self.off_peak for shift in shifts):
                yield image

    def autocorrelation(self, image: dict[Element, int], shift: Element) -> int:
        self.claim.spend(len(image))
        axes = [[*range(step, side), *range(step)] for step, side in zip(shift, self.sides, strict=True)]
        pairs = zip(elements(self.sides), itertools.product(*axes), strict=True)
        return sum(image[element] * image[shifted] for element, shifted in pairs)


def intersection_numbers(claim: Claim, quotient: Sides) -> None:
    """An exact set has an image in every quotient."""
    require(claim.coset_size(quotient) >= claim.order // MAX_ORBITS, "the quotient is too large")
    require(not any(Images(claim, quotient, {1}, []).above({(): claim.k})), "the set could have an image")


def images(claim: Claim, quotients: list[Sides], multipliers: list[dict[str, Any]]) -> None:
    """A shift of a difference set has an image in each quotient of a chain that its multipliers fix.

    The shift may be taken to be a union of orbits of the multipliers of the whole group too, if those are all
    that the last quotient has, or if K is prime to its order. In that case, centre the sum of the elements.
    """
    last = quotients[-1]
    group = fixing_multipliers(claim, last, multipliers)
    of_whole_group = [multiplier for multiplier in multipliers if multiplier["quotient"] == claim.sides]
    whole_group = fixing_multipliers(claim, claim.sides, of_whole_group)
    if {t % last[0] for t in whole_group} != group and math.gcd(claim.k, math.prod(last)) > 1:
        whole_group = {1}
    margins: list[dict[Element, int]] = [{(): claim.k}]
    smaller: Sides = []
    for quotient in quotients:
        require(not smaller or is_quotient(smaller, quotient), "each quotient must be a quotient of the next")
        require(
            claim.coset_size(quotient) and len(orbits_on(quotient, group)) <= MAX_ORBITS, "too many orbits"
        )
        listing = Images(claim, quotient, group, smaller)
        listing.allowed = possible_counts(claim, quotient, whole_group)
        found = itertools.chain.from_iterable(map(listing.above, margins))
        require(quotient != last or not any(found), "the set could have an image in the last quotient")
        margins = list(found)
        smaller = quotient


THEOREMS: dict[str, Callable[..., None]] = {
    "parity": parity,
    "schutzenberger": schutzenberger,
    "bruck-ryser-chowla": bruck_ryser_chowla,
    "mann": mann,
    "turyn": turyn,
    "field-descent": field_descent,
    "mcfarland": mcfarland,
    "mann-with-multipliers": mann_with_multipliers,
    "orbits": orbits,
    "intersection-numbers": intersection_numbers,
    "images": images,
}


def has_only_integers(value: object) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return all(map(has_only_integers, value)) if isinstance(value, list) else type(value) is int


def check(certificate: Any) -> str:
    """Return the claim that a certificate proves, or raise Rejected."""
    try:
        shape, k, theorem, numbers = (certificate[key] for key in ("shape", "k", "theorem", "numbers"))
        require(has_only_integers([shape, k, numbers]), "it has a value that is not a whole number")
        require(theorem in THEOREMS, "this checker does not know its theorem")
        claim = Claim(shape, k)
        THEOREMS[theorem](claim, **numbers)
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise Rejected(f"it is not in the form of a certificate ({error!r})") from None
    kind = "almost difference set" if claim.high_shifts else "difference set"
    group = " x ".join(f"Z_{side}" for side in shape)
    return f"{group} has no {kind} of {k} elements, by the theorem '{theorem}'"


def main(paths: list[str]) -> int:
    """Check each file, print the verdict on it, and return the exit code."""
    if not paths:
        print("usage: python checker.py FILE...")
    proved = 0
    for path in paths:
        try:
            with open(path, "rb") as file:
                print(f"{path!a}: proved: {check(json.load(file))}")
            proved += 1
        except (Rejected, OSError, ValueError, RecursionError) as error:
            print(f"{path!a}: REJECTED: {error!s:.300}".encode("ascii", "backslashreplace").decode())
    return 0 if paths and proved == len(paths) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
