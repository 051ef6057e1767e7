"""Slow and obvious twins of the fast paths, and ways to make inputs for both."""

import itertools
import math
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from adsrepo.arrays.design_steps.problems import problem_of
from adsrepo.arrays.design_steps.task import DesignTask
from adsrepo.arrays.geometry.aperture import Aperture
from adsrepo.arrays.geometry.lattice import Lattice
from adsrepo.arrays.geometry.layout import Layout
from adsrepo.arrays.physics.array import Array, Subarray
from adsrepo.arrays.physics.elements.cosine import Cosine
from adsrepo.arrays.physics.patterns.choice import pattern_of
from adsrepo.arrays.spec.model import Spec
from adsrepo.arrays.synthesis.problem.problem import Problem
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"


def points(subset):
    return [divmod(int(index), subset.shape.q) for index in subset.indices]


def differences(elements, p, q):
    counts = Counter(((a - c) % p, (b - d) % q) for a, b in elements for c, d in elements)
    return [counts[x, y] for x in range(p) for y in range(q)]


def defect(elements, p, q):
    k = len(elements)
    low = k * (k - 1) // (p * q - 1)
    return sum((a - low) * (a - low - 1) // 2 for a in differences(elements, p, q)[1:])


def record_defect(record):
    elements = [(*element, 0)[:2] for element in record.elements.reshape(record.k, -1).tolist()]
    return defect(elements, *(*record.shape, 1)[:2])


def exact_sizes(p, q):
    """Every K that has an exact set, by looking at all 2^(N-1) subsets that hold 0."""
    n = p * q
    codes = np.arange(1, 2**n, 2, dtype=np.uint32)
    k = np.bitwise_count(codes).astype(np.int64)
    codes, k = codes[2 * k <= n], k[2 * k <= n]
    for x, y in itertools.islice(itertools.product(range(p), range(q)), 1, None):
        moved = np.zeros_like(codes)
        for slot in range(n):
            moved |= (codes >> slot & 1) << ((slot // q + x) % p * q + (slot + y) % q)
        excess = np.bitwise_count(codes & moved) - k * (k - 1) // (n - 1)
        codes, k = codes[(excess == 0) | (excess == 1)], k[(excess == 0) | (excess == 1)]
    return set(k.tolist())


def automorphisms(p, q):
    """As dicts from slot to slot, by trying every image of the two generators."""
    slots = list(itertools.product(range(p), range(q)))
    for (a, c), (b, d) in itertools.product(slots, slots):
        image = {(x, y): ((a * x + b * y) % p, (c * x + d * y) % q) for x, y in slots}
        if c * p % q == 0 and b * q % p == 0 and len(set(image.values())) == p * q:
            yield image


def layouts(subset):
    """Every shift of every multiple."""
    p, q = subset.shape.p, subset.shape.q
    found = set()
    for image in automorphisms(p, q):
        moved = [image[point] for point in points(subset)]
        for s, t in itertools.product(range(p), range(q)):
            found.add(frozenset((x + s) % p * q + (y + t) % q for x, y in moved))
    return [Subset.of(subset.shape, sorted(slots)) for slots in sorted(found, key=sorted)]


def random_subset(shape, k, seed=0):
    return Subset.of(shape, np.random.default_rng(seed).permutation(shape.n)[:k])


shapes = st.builds(Shape, st.integers(2, 40)) | st.builds(Shape, st.integers(2, 7), st.integers(2, 7))


@st.composite
def subsets(draw, of=shapes):
    shape = draw(of)
    return Subset.of(shape, sorted(draw(st.sets(st.integers(0, shape.n - 1), min_size=1))))


@dataclass(frozen=True)
class Setting:
    """A rectangular lattice, a scan and a cos^m element, as plain numbers for the twins below."""

    shape: Shape
    spacing: tuple = (0.5, 0.5)
    scan_deg: tuple = (0.0, 0.0)
    element_cos: float = 0.0

    @property
    def beam(self):
        theta, azimuth = np.radians(self.scan_deg)
        return np.sin(theta) * np.cos(azimuth), np.sin(theta) * np.sin(azimuth)

    @property
    def lengths(self):
        return self.shape.p * self.spacing[0], self.shape.q * self.spacing[1]

    @property
    def aperture(self):
        return Aperture(self.shape, Lattice.rectangular(*self.spacing))

    def pattern(self, weights, kind=pattern_of):
        """Ours, from a weight for each slot."""
        layout = Layout.on(self.aperture, np.flatnonzero(weights), weights[weights != 0])
        return kind(Subarray(layout, Cosine(self.element_cos)), self.beam)


def problem(shape=None, **options):
    """The one that `design` makes of these options."""
    return problem_of(DesignTask.of(Spec.read({"shape": shape, **options})))


def shared(one, count):
    """A problem of one subarray, with so many like it. Slots may stay empty."""
    hardware = Array.of(one.array.subarrays * count, one.array.taper)
    space = replace(one.feasible_set, choices=(*range(count), -1))
    return Problem(hardware, one.conditions * count, one.criteria * count, space, one.compromise)


def described(result, array):
    """The weights of every slot and the setting, from a result's public fields alone."""
    weights = np.zeros(result.shape)
    weights[tuple(array.elements.reshape(array.k, -1).T)] = array.weights
    spacing = result.spacing[0], result.spacing[-1]
    return weights.ravel(), Setting(Shape(*result.shape), spacing, result.scan_deg, array.element_cos)


def power(weights, setting, u, v):
    """The pattern by its definition, at directions of any one shape."""
    (u0, v0), (dx, dy), shape = setting.beam, setting.spacing, setting.shape
    along_x = np.exp(2j * np.pi * dx * np.multiply.outer(u - u0, np.arange(shape.p)))
    along_y = np.exp(2j * np.pi * dy * np.multiply.outer(v - v0, np.arange(shape.q)))
    field = (along_x @ weights.reshape(shape.p, shape.q) * along_y).sum(axis=-1)
    return abs(field) ** 2 * np.maximum(0, 1 - u * u - v * v) ** setting.element_cos


def db(ratio):
    return 10 * math.log10(ratio) if ratio > 1e-20 else -200.0


def line_figures(weights, setting, rho, samples=40_001):
    """(first-null PSL, envelope PSL, half-power width) from a dense grid."""
    u0, edge = setting.beam[0], 1 / (2 * setting.shape.n * setting.spacing[0] * rho)
    u = np.linspace(-1, 1, samples)
    u = np.unique(np.append(u, [x for x in (u0 - edge, u0 + edge) if abs(x) <= 1]).round(13))
    level = power(weights, setting, u, 0 * u)
    padded = np.pad(level, 1, constant_values=-1)
    beam = int(abs(u - u0).argmin())
    while max(padded[beam], padded[beam + 2]) > level[beam]:
        beam += 1 if padded[beam + 2] > padded[beam] else -1
    level /= level[beam]
    peaks = (padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:])
    peaks[beam] = False
    low = np.flatnonzero(level < 0.5)
    width = None
    if len(low) and low[0] < beam < low[-1]:
        left, right = low[low < beam][-1], low[low > beam][0]
        ends = [np.interp(0.5, level[[i, j]], u[[i, j]]) for i, j in ((left, left + 1), (right, right - 1))]
        width = math.degrees(math.asin(ends[1]) - math.asin(ends[0]))
    return db(level[peaks].max(initial=0)), db(level[abs(u - u0) >= edge - 1e-12].max(initial=0)), width


def plane_figures(weights, setting, rho, rings=300):
    """(first-null PSL, envelope PSL) from a polar grid, whose last ring is the rim."""
    from scipy import ndimage

    (u0, v0), (length_x, length_y) = setting.beam, setting.lengths
    radius, angle = np.meshgrid(
        np.linspace(1e-6, 1, rings), np.arange(4 * rings) * np.pi / (2 * rings), indexing="ij"
    )
    u, v = radius * np.cos(angle), radius * np.sin(angle)
    level = power(weights, setting, u, v)
    close = np.hypot((u - u0) * length_x, (v - v0) * length_y) < 0.5
    level /= level[close].max()
    peaks = (
        (level == ndimage.maximum_filter(level, (9, 25), mode=("nearest", "wrap"))) & ~close & (radius > 0.02)
    )
    centre = level[0, 0] if level[0, 0] >= 0.99 * level[:12].max() and not close[0, 0] else 0
    envelope = np.minimum(1, 1 / (2 * length_x * abs(u - u0) + 1e-30))
    envelope *= np.minimum(1, 1 / (2 * length_y * abs(v - v0) + 1e-30))
    return db(max(centre, level[peaks].max(initial=0))), db(level[envelope <= rho].max(initial=0))


class Direct:
    """The figures of any layout whose beam is its highest peak, from plain sums and SciPy's optimiser."""

    def __init__(self, positions, currents, m=0.0, line_deg=None, element=None, beam=None):
        from scipy import ndimage, optimize

        self.positions = np.pad(np.asarray(positions, float), ((0, 0), (0, 3 - np.shape(positions)[1])))
        self.currents, self.line_deg = np.asarray(currents), line_deg
        self.element = element or (lambda u, v, w: abs(w) ** (2 * m))
        self.size = max(2.0, np.linalg.norm(np.ptp(self.positions, axis=0)))
        if beam:  # and the sidelobes are not wanted
            self.beam, self.peak = (
                list(beam),
                self.power(np.array([*beam, math.sqrt(1 - np.dot(beam, beam))])),
            )
            return
        axis = np.linspace(-1.6, 1.6, int(self.size * (14 if line_deg is None else 100)))
        points = np.array(np.meshgrid(axis, axis if line_deg is None else [0.0], indexing="ij"))
        level = np.array([self._at(row) for row in points.swapaxes(0, 1)])
        near = np.hypot(*points) < np.pi / 2 + 3.2 / len(axis)
        tops = (level == ndimage.maximum_filter(level * near, 3)) & near
        peaks = []
        for start in points[:, tops].T[np.argsort(-level[tops])[:12]]:
            simplex = start * 0.98 + np.array([[0, 0], [0.1, 0], [0, 0.1]]) / self.size
            options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-9}
            found = optimize.minimize(
                lambda p: -np.log(self._at(p) + 1e-300), start, method="Nelder-Mead", options=options
            )
            peaks.append((float(self._at(found.x)), *self._cosines(found.x)[:2]))
        self.peak, *self.beam = max(peaks)
        others = [h for h, *at in peaks if math.dist(at, self.beam) > 0.05 / self.size]
        self.psl_db = db(max(others, default=0) / self.peak)

    def _cosines(self, point):
        """From θ(cos φ, sin φ), held at the rim."""
        a, b = point
        theta, phi = (
            (np.hypot(a, b), np.arctan2(b, a)) if self.line_deg is None else (a, np.radians(self.line_deg))
        )
        theta = np.clip(theta, -np.pi / 2, np.pi / 2)
        return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])

    def _at(self, point):
        return self.power(self._cosines(point))

    def power(self, cosines):
        return abs(self.currents @ np.exp(2j * np.pi * self.positions @ cosines)) ** 2 * self.element(
            *cosines
        )

    def width_deg(self, azimuth_deg):
        ends, step = [], np.array([np.cos(np.radians(azimuth_deg)), np.sin(np.radians(azimuth_deg))])
        for sign in (-1, 1):
            ts = np.linspace(0, min(2, 3 / self.size + 0.5 * (self.size < 12)), 500)
            u, v = np.array(self.beam)[:, None] + sign * step[:, None] * ts
            level = self.power(np.array([u, v, np.sqrt(np.maximum(0, 1 - u * u - v * v))])) / self.peak
            i = np.argmax(level < 0.5)
            u, v = self.beam + sign * step * np.interp(0.5, level[[i, i - 1]], ts[[i, i - 1]])
            if not i or u * u + v * v > 1:
                return None
            ends.append([u, v, math.sqrt(1 - u * u - v * v)])
        return math.degrees(math.acos(np.dot(*ends)))

    @property
    def hpbw_deg(self):
        widths = [self.width_deg(a) for a in ((0, 90) if self.line_deg is None else (self.line_deg,))]
        return None if None in widths else max(widths)

    @property
    def directivity_dbi(self):
        count = int(4 * self.size) + 40
        nodes, shares = np.polynomial.legendre.leggauss(count)
        phi, total = np.arange(2 * count) * np.pi / count, 0
        for w, share in zip([*(nodes + 1) / 2, *(nodes - 1) / 2], [*shares, *shares], strict=True):
            r = math.sqrt(1 - w * w)
            total += share / 4 * self.power(np.array([r * np.cos(phi), r * np.sin(phi), w + 0 * phi])).mean()
        return db(self.peak / total)


def start(*arguments, **options):
    """adsrepo in a process of its own."""
    command = [sys.executable, "-m", "adsrepo", *map(str, arguments)]
    return subprocess.Popen(
        command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    )


def python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=120, **options
    )
