"""Slow and obvious twins of the fast code, ways to make inputs for both, and ways to run the program."""

import itertools
import math
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from referee import phasors
from scipy import ndimage, optimize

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


# Subsets of the group Z_p × Z_q


def points(subset):
    """Return the elements of a subset as pairs (x, y)."""
    return [divmod(int(index), subset.shape.q) for index in subset.indices]


def differences(elements, p, q):
    """Return how often each member of the group is a difference of two of the pairs in `elements`."""
    counts = Counter(((a - c) % p, (b - d) % q) for a, b in elements for c, d in elements)
    return [counts[x, y] for x in range(p) for y in range(q)]


def defect(elements, p, q):
    """Return how far some pairs are from an exact set, whose differences all occur Λ or Λ + 1 times."""
    k = len(elements)
    lam = k * (k - 1) // (p * q - 1)
    return sum((count - lam) * (count - lam - 1) // 2 for count in differences(elements, p, q)[1:])


def record_defect(record):
    """Return the defect of a set from the catalogue, from its public fields alone."""
    if len(record.shape) == 1:
        return defect([(x, 0) for x in record.elements.tolist()], record.shape[0], 1)
    return defect(record.elements.tolist(), *record.shape)


def exact_sizes(p, q):
    """Return every K up to N/2 that has an exact set, by looking at all the subsets that hold 0."""
    n = p * q
    bit_masks = np.arange(1, 2**n, 2, dtype=np.uint32)
    bit_masks = bit_masks[2 * np.bitwise_count(bit_masks) <= n]
    for difference in range(1, n):
        x, y = divmod(difference, q)
        shifted = np.zeros_like(bit_masks)
        for slot in range(n):
            target = (slot // q + x) % p * q + (slot + y) % q
            shifted |= (bit_masks >> slot & 1) << target
        k = np.bitwise_count(bit_masks).astype(np.int64)
        excess = np.bitwise_count(bit_masks & shifted) - k * (k - 1) // (n - 1)
        bit_masks = bit_masks[(excess == 0) | (excess == 1)]
    return set(np.bitwise_count(bit_masks).tolist())


def automorphisms(p, q):
    """Yield each automorphism as a dict from pair to pair, by trying every image of the two generators."""
    group = list(itertools.product(range(p), range(q)))
    for (a, c), (b, d) in itertools.product(group, group):
        is_homomorphism = c * p % q == 0 and b * q % p == 0
        if not is_homomorphism:
            continue
        image = {(x, y): ((a * x + b * y) % p, (c * x + d * y) % q) for x, y in group}
        if len(set(image.values())) == p * q:
            yield image


def layouts(subset):
    """Return every distinct shift of every multiple of a subset."""
    p, q = subset.shape.p, subset.shape.q
    elements = points(subset)
    variants = set()
    for image in automorphisms(p, q):
        multiple = [image[element] for element in elements]
        for shift_x, shift_y in itertools.product(range(p), range(q)):
            variants.add(frozenset((x + shift_x) % p * q + (y + shift_y) % q for x, y in multiple))
    return [Subset.of(subset.shape, slots) for slots in sorted(map(sorted, variants))]


def random_subset(shape, k, seed=0):
    """Return a subset of k slots that is the same for the same seed."""
    return Subset.of(shape, np.random.default_rng(seed).permutation(shape.n)[:k])


shapes = st.builds(Shape, st.integers(2, 40)) | st.builds(Shape, st.integers(2, 7), st.integers(2, 7))


@st.composite
def subsets(draw, of=shapes):
    """Draw a subset that is not empty, of a shape from the strategy `of`."""
    shape = draw(of)
    slots = draw(st.sets(st.integers(0, shape.n - 1), min_size=1))
    return Subset.of(shape, sorted(slots))


# Problems for the optimisers


def problem(shape=None, **options):
    """Return the problem that `design` makes of these options."""
    return problem_of(DesignTask.of(Spec.read({"shape": shape, **options})))


def with_copies_of_subarray(one, count):
    """Return the problem `one` with `count` copies of its single subarray. Slots may stay empty."""
    array = Array.of(one.array.subarrays * count, one.array.taper)
    feasible_set = replace(one.feasible_set, choices=(*range(count), -1))
    return Problem(array, one.conditions * count, one.criteria * count, feasible_set, one.compromise)


# Patterns on a rectangular lattice


@dataclass(frozen=True)
class Setting:
    """A rectangular lattice, a scan and a cos^m element, as plain numbers for the twins below."""

    shape: Shape
    spacing: tuple = (0.5, 0.5)
    scan_deg: tuple = (0.0, 0.0)
    element_cos: float = 0.0

    @property
    def beam(self):
        """The direction (u, v) of the scan."""
        theta, azimuth = np.radians(self.scan_deg)
        return np.sin(theta) * np.cos(azimuth), np.sin(theta) * np.sin(azimuth)

    @property
    def lengths(self):
        """The sides of the aperture, in wavelengths."""
        return self.shape.p * self.spacing[0], self.shape.q * self.spacing[1]

    @property
    def aperture(self):
        return Aperture(self.shape, Lattice.rectangular(*self.spacing))

    def pattern(self, weights, kind=pattern_of):
        """Return adsrepo's pattern for a weight on each slot."""
        layout = Layout.on(self.aperture, np.flatnonzero(weights), weights[weights != 0])
        return kind(Subarray(layout, Cosine(self.element_cos)), self.beam)


def weights_and_setting(result, array):
    """Return the weight of every slot and the setting of a result's subarray, from public fields alone."""
    weights = np.zeros(result.shape)
    weights[tuple(array.elements.reshape(array.k, -1).T)] = array.weights
    spacing = result.spacing[0], result.spacing[-1]
    return weights.ravel(), Setting(Shape(*result.shape), spacing, result.scan_deg, array.element_cos)


def power(weights, setting, u, v):
    """Return the power pattern by its definition. `u` and `v` are arrays of any one shape."""
    beam_u, beam_v = setting.beam
    dx, dy = setting.spacing
    p, q = setting.shape.p, setting.shape.q
    along_x = phasors(np.multiply.outer(u - beam_u, dx * np.arange(p)))
    along_y = phasors(np.multiply.outer(v - beam_v, dy * np.arange(q)))
    field = np.einsum("...q,...q->...", along_x @ weights.reshape(p, q).astype(complex), along_y)
    return abs(field) ** 2 * np.maximum(0, 1 - u * u - v * v) ** setting.element_cos


def db(ratio):
    """Return a power ratio in decibels, but no less than -200."""
    return 10 * math.log10(ratio) if ratio > 1e-20 else -200.0


def line_figures(weights, setting, rho, samples=40_001):
    """Return the first-null PSL, the envelope PSL and the half-power width of a line, from a dense grid.

    By the envelope rule, the main lobe ends where the envelope of the filled array has fallen to `rho`.
    """
    beam_u = setting.beam[0]
    half_lobe = 1 / (2 * setting.shape.n * setting.spacing[0] * rho)
    lobe_edges = [edge for edge in (beam_u - half_lobe, beam_u + half_lobe) if abs(edge) <= 1]
    u = np.unique(np.append(np.linspace(-1, 1, samples), lobe_edges).round(13))
    level = power(weights, setting, u, np.zeros_like(u))
    padded = np.pad(level, 1, constant_values=-1)
    to_left = padded[:-2]
    to_right = padded[2:]

    # The element pattern may pull the peak away from the scan.
    peak = int(abs(u - beam_u).argmin())
    while max(to_left[peak], to_right[peak]) > level[peak]:
        peak += 1 if to_right[peak] > to_left[peak] else -1
    is_sidelobe = (level > to_left) & (level >= to_right)
    is_sidelobe[peak] = False
    is_outside_lobe = abs(u - beam_u) >= half_lobe - 1e-12

    level /= level[peak]
    first_null_db = db(level[is_sidelobe].max(initial=0))
    envelope_db = db(level[is_outside_lobe].max(initial=0))
    return first_null_db, envelope_db, _line_width_deg(u, level, peak)


def _line_width_deg(u, level, peak):
    """Return the half-power width round the sample `peak`, or None if a side never falls to a half."""
    below_half = np.flatnonzero(level < 0.5)
    if len(below_half) == 0 or not below_half[0] < peak < below_half[-1]:
        return None
    left = below_half[below_half < peak][-1]
    right = below_half[below_half > peak][0]
    left_u = np.interp(0.5, level[[left, left + 1]], u[[left, left + 1]])
    right_u = np.interp(0.5, level[[right, right - 1]], u[[right, right - 1]])
    return math.degrees(math.asin(right_u) - math.asin(left_u))


def plane_figures(weights, setting, rho, rings=300):
    """Return the first-null and the envelope PSL of a plane, from a polar grid whose last ring is the rim."""
    beam_u, beam_v = setting.beam
    length_x, length_y = setting.lengths
    radius = np.linspace(1e-6, 1, rings)[:, None]
    azimuth = np.arange(4 * rings) * np.pi / (2 * rings)
    u = radius * np.cos(azimuth)
    v = radius * np.sin(azimuth)
    level = np.array([power(weights, setting, *ring) for ring in zip(u, v, strict=True)])
    is_near_beam = np.hypot((u - beam_u) * length_x, (v - beam_v) * length_y) < 0.5
    level /= level[is_near_beam].max()

    is_peak = level == ndimage.maximum_filter(level, (9, 25), mode=("nearest", "wrap"))
    highest_sidelobe = level[is_peak & ~is_near_beam & (radius > 0.02)].max(initial=0)
    # The filter cannot see across the centre of a polar grid, so a peak there needs a test of its own.
    if not is_near_beam[0, 0] and level[0, 0] >= 0.99 * level[:12].max():
        highest_sidelobe = max(highest_sidelobe, level[0, 0])

    envelope = np.minimum(1, 1 / (2 * length_x * abs(u - beam_u) + 1e-30))
    envelope *= np.minimum(1, 1 / (2 * length_y * abs(v - beam_v) + 1e-30))
    return db(highest_sidelobe), db(level[envelope <= rho].max(initial=0))


# Patterns of elements at any positions


class DirectPattern:
    """The figures of any layout whose beam is its highest peak, from plain sums and SciPy's optimiser.

    Args:
        positions: A row of up to three coordinates for each element, in wavelengths.
        currents: The complex current of each element.
        m: The exponent of an element whose field is cos^m θ.
        line_deg: The azimuth of the one cut to judge, if the layout is a line.
        element: A function from u, v and w to the element's power, in place of cos^m θ.
        beam: The direction (u, v) of the beam. If it is given, no peaks are sought and there is no `psl_db`.
    """

    def __init__(self, positions, currents, m=0.0, line_deg=None, element=None, beam=None):
        missing_axes = 3 - np.shape(positions)[1]
        self.positions = np.pad(np.asarray(positions, float), ((0, 0), (0, missing_axes)))
        self.currents = np.asarray(currents)
        self.line_deg = line_deg
        self.element = element or (lambda u, v, w: abs(w) ** (2 * m))
        self.size = max(2.0, np.linalg.norm(np.ptp(self.positions, axis=0)))
        if beam:
            self.beam = list(beam)
            self.peak = self.power(np.array([*beam, math.sqrt(1 - np.dot(beam, beam))]))
            return
        peaks = [self._climb(start) for start in self._highest_grid_peaks(12)]
        self.peak, self.beam = max(peaks)
        sidelobes = [height for height, uv in peaks if math.dist(uv, self.beam) > 0.05 / self.size]
        self.psl_db = db(max(sidelobes, default=0) / self.peak)

    def power(self, cosines):
        """Return the power in the directions whose u, v and w lie along the first axis."""
        field = self.currents @ phasors(self.positions @ cosines)
        return abs(field) ** 2 * self.element(*cosines)

    def width_deg(self, azimuth_deg):
        """Return the half-power width in a cut through the beam, or None if it reaches the horizon."""
        heading = np.array([np.cos(np.radians(azimuth_deg)), np.sin(np.radians(azimuth_deg))])
        reach = 3 / self.size
        if self.size < 12:
            reach += 0.5
        distances = np.linspace(0, min(2, reach), 500)
        edges = [self._half_power_direction(side, distances) for side in (-heading, heading)]
        if None in edges:
            return None
        return math.degrees(math.acos(np.dot(*edges)))

    @property
    def hpbw_deg(self):
        """The half-power width of a line in its cut, or the larger of a plane's widths along x and y."""
        azimuths_deg = [0, 90] if self.line_deg is None else [self.line_deg]
        widths = [self.width_deg(azimuth_deg) for azimuth_deg in azimuths_deg]
        return None if None in widths else max(widths)

    @property
    def directivity_dbi(self):
        """The peak over the mean on the sphere, by Gauss-Legendre quadrature on each hemisphere."""
        ring_count = int(4 * self.size) + 40
        nodes, weights = np.polynomial.legendre.leggauss(ring_count)
        azimuths = np.arange(2 * ring_count) * np.pi / ring_count
        mean_power = 0
        for w, weight in zip(np.append(nodes + 1, nodes - 1) / 2, np.tile(weights, 2), strict=True):
            radius = math.sqrt(1 - w * w)
            ring = np.array([radius * np.cos(azimuths), radius * np.sin(azimuths), np.full_like(azimuths, w)])
            mean_power += weight / 4 * self.power(ring).mean()
        return db(self.peak / mean_power)

    def _half_power_direction(self, heading, distances):
        """Return the cosines at which the power first falls to a half on a ray, or None if it does not."""
        for count in (100, len(distances)):  # It has usually fallen early on the ray.
            u, v = np.array(self.beam)[:, None] + heading[:, None] * distances[:count]
            level = self.power(np.array([u, v, np.sqrt(np.maximum(0, 1 - u * u - v * v))])) / self.peak
            below = np.argmax(level < 0.5)
            if below > 0:
                bracket = [below, below - 1]
                u, v = self.beam + heading * np.interp(0.5, level[bracket], distances[bracket])
                if u * u + v * v > 1:
                    return None
                return u, v, math.sqrt(1 - u * u - v * v)
        return None

    def _cosines(self, point):
        """Return the cosines of the point θ·(cos φ, sin φ), which is held at the horizon.

        In these coordinates a lobe at the horizon is as wide as any other, and the optimiser needs no bounds.
        """
        a, b = point
        if self.line_deg is None:
            theta = np.hypot(a, b)
            azimuth = np.arctan2(b, a)
        else:
            theta = a
            azimuth = math.radians(self.line_deg)
        theta = np.minimum(np.maximum(theta, -np.pi / 2), np.pi / 2)
        sine = np.sin(theta)
        return np.array([sine * np.cos(azimuth), sine * np.sin(azimuth), np.cos(theta)])

    def _highest_grid_peaks(self, count):
        """Return the points, as `_cosines` takes them, of the highest peaks on a grid."""
        if self.line_deg is None:
            axis = np.linspace(-1.6, 1.6, int(self.size * 14))
            grid = np.array(np.meshgrid(axis, axis, indexing="ij"))
        else:
            axis = np.linspace(-1.6, 1.6, int(self.size * 100))
            grid = np.array(np.meshgrid(axis, [0.0], indexing="ij"))
        is_visible = np.hypot(*grid) < np.pi / 2 + 3.2 / len(axis)
        cosines = self._cosines(grid[:, is_visible])
        blocks = np.split(cosines, range(256, cosines.shape[1], 256), axis=1)
        level = np.zeros(is_visible.shape)
        level[is_visible] = np.concatenate([self.power(block) for block in blocks])
        is_peak = is_visible & (level == ndimage.maximum_filter(level, 3))
        return grid[:, is_peak].T[np.argsort(-level[is_peak])[:count]]

    def _climb(self, start):
        """Return the power and the direction [u, v] of the peak above a point."""
        simplex = start * 0.98 + np.array([[0, 0], [0.1, 0], [0, 0.1]]) / self.size
        solution = optimize.minimize(
            lambda point: -math.log(self.power(self._cosines(point)) + 1e-300),
            start,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-9},
        )
        cosines = self._cosines(solution.x)
        return float(self.power(cosines)), list(cosines[:2])


# Other processes


def start_adsrepo(*arguments, **options):
    """Start the adsrepo command in a process of its own. The options are those of `subprocess.Popen`."""
    command = [sys.executable, "-m", "adsrepo", *map(str, arguments)]
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **(defaults | options))


def run_python(code, **options):
    """Run Python code in a process of its own, and return the finished process."""
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
