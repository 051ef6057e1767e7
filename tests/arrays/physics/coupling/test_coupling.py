import shutil
from pathlib import Path

import numpy as np
import plain
import pytest
from scipy import integrate

import adsrepo
from adsrepo.arrays.physics.coupling.dipoles import impedances, mutual_ohms
from adsrepo.arrays.physics.elements.dipole import Dipole
from adsrepo.arrays.synthesis.problem.exchange import Exchange
from adsrepo.arrays.synthesis.refinement import coupled_tabu
from adsrepo.arrays.synthesis.refinement.coupled_search import CoupledSearch
from adsrepo.io import nec2c
from adsrepo.sets.shape import Shape

needs_nec = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


@pytest.mark.parametrize(
    ("across", "along", "half"), [(0.5, 0, 0.25), (0.001, 0.6, 0.243), (0.3, 0.4, 0.243), (7, 30, 0.2)]
)
def test_the_closed_form_is_the_integral(across, along, half):
    def integrand(y):
        waves = [
            np.exp(-2j * np.pi * r) / r for r in np.hypot(across, along + y + np.array([-half, 0, half]))
        ]
        return (
            30j * np.dot(waves, [1, -2 * np.cos(2 * np.pi * half), 1]) * np.sin(2 * np.pi * (half - abs(y)))
        )

    expected = (
        integrate.quad(integrand, -half, half, complex_func=True, points=[0])[0]
        / np.sin(2 * np.pi * half) ** 2
    )
    assert mutual_ohms(np.array([across]), np.array([along]), half)[0] == pytest.approx(expected, rel=1e-5)


@needs_nec
@pytest.mark.parametrize(
    ("options", "ohms"),
    [
        ({"shape": 109, "k": 27}, 50),
        ({"shape": 109, "k": 27, "scan": 30}, 0),
        ({"shape": 31, "k": 10, "interleave": True, "scan": -20}, 50),
        ({"shape": "7x7", "k": 24, "scan": (20, 90)}, 50),
        ({"aperture": "hexagon:4", "lattice": "triangular", "taper": "cosine"}, 75),
    ],
)
def test_the_figures_are_those_of_nec2c(options, ohms):
    ideal = adsrepo.design(**options)
    result = adsrepo.analyze(ideal, coupling=f"dipole:{ohms}", solver="nec")
    for array in result.subarrays:
        theirs = array.solver
        assert (array.psl_db.first_null, array.directivity_dbi) == pytest.approx(
            (theirs.psl_db, theirs.gain_dbi), abs=0.15
        )
        assert array.hpbw_deg == pytest.approx(theirs.hpbw_deg, rel=5e-3)
    adsrepo.save(result, "a.nec")
    assert Path("a.nec").read_text().count(f" 6 6 {ohms} 0\n") == bool(ohms) * sum(
        a.k for a in result.subarrays
    )
    if "interleave" not in options:
        assert adsrepo.analyze("a.nec").subarrays[0].psl_db.first_null == pytest.approx(
            array.psl_db.first_null, abs=1e-3
        )


def test_the_ideal_figure_stands_beside_the_coupled(cli):
    adsrepo.save(adsrepo.design(109, k=27), "a.json")
    out = " ".join(cli("analyze", "a.json", "--coupling", "dipole").out.split())
    assert "PSL, first null -11.40 dB -9.72 dB" in out
    assert "50 Ω feeds" in out and "no mutual" not in out


def test_ranking_takes_the_best_coupled_layout():
    design = adsrepo.design(19, k=9, coupling="dipole:10", scan=25)
    every = plain.layouts(plain.Subset.of(Shape(19), design.set.elements))
    levels = [
        adsrepo.analyze(own.mask, coupling="dipole:10", scan=25).subarrays[0].psl_db.first_null
        for own in every
    ]
    assert design.subarrays[0].psl_db.first_null == pytest.approx(min(levels), abs=1e-3)


@pytest.mark.parametrize(("count", "pair"), [(1, (0, -1)), (2, (0, 1)), (3, (1, -1)), (3, (0, 2))])
def test_swaps_of_low_rank_keep_the_field_of_a_fresh_solution(count, pair):
    one = plain.problem("4x5", scan=(20, 30), scan_range=25, coupling="dipole", taper="cosine")
    problem, rng = plain.shared(one, count), np.random.default_rng(0)
    owners = rng.permutation(np.arange(20) % (count + (count != 2)) - (count != 2)).astype(np.int8)
    search, exchange = CoupledSearch(problem), Exchange(problem.feasible_set, owners, pair)
    swept, on, slots = search.swept(exchange), exchange.on.copy(), exchange.units[:, 0]
    for _ in range(30):
        units = [rng.choice(np.flatnonzero(on)), rng.choice(np.flatnonzero(~on))]
        foreseen = coupled_tabu.swapped_fields(swept, *slots[units])
        for unit in units:
            coupled_tabu.toggle(swept, slots[unit], on[unit])
            on[unit] = not on[unit]
        assert foreseen == pytest.approx(swept.fields, abs=1e-4)
    for case, subarray in zip(range(0, len(swept.fields), 9), exchange.subarrays, strict=True):
        pattern = problem.evaluated(exchange.layout(on))[subarray].pattern
        power, (us, vs) = (swept.fields[case] ** 2).sum(axis=0), search.cases(pair).directions[::40].T
        seen = Dipole().power(us, vs) > 0.01
        ratios = (power[::40] * Dipole().power(us, vs))[seen] / pattern.at(us, vs)[seen]
        assert ratios == pytest.approx(np.full(len(ratios), ratios[0]), rel=0.01)


def test_refining_with_the_coupling_beats_refining_without():
    options = {"refine": True, "generations": 2}
    aware = adsrepo.design(61, k=30, coupling="dipole:0", **options).subarrays[0]
    blind = adsrepo.analyze(adsrepo.design(61, k=30, **options), coupling="dipole:0").subarrays[0]
    assert (aware.psl_db.first_null < blind.psl_db.first_null - 0.5, aware.broadening <= 1.3) == (True, True)


def touchstone(name, matrices, gigahertz):
    rows = ["# GHz S RI R 50"]
    for matrix, frequency in zip(matrices, gigahertz, strict=True):
        rows += [
            f"{frequency} " * (i == 0) + " ".join(f"{s.real:.9g} {s.imag:.9g}" for s in row)
            for i, row in enumerate(matrix)
        ]
    Path(name).write_text("\n".join(rows) + "\n")


def test_a_touchstone_file_has_a_port_for_each_element_or_each_slot():
    slots = np.array([0, 1, 2, 4, 5, 8, 10])
    z = impedances(np.column_stack([slots / 2, 0 * slots]))
    s = (z - 50 * np.eye(7)) @ np.linalg.inv(z + 50 * np.eye(7))
    touchstone("a.s7p", [s + 0.1, s - 0.1], [9, 11])
    mine, theirs = (
        adsrepo.analyze(slots, shape=15, frequency="10GHz", scan=20, coupling=model)
        for model in ("a.s7p", "dipole")
    )
    assert mine.subarrays[0].psl_db.first_null == pytest.approx(
        theirs.subarrays[0].psl_db.first_null, abs=1e-4
    )
    s = np.random.default_rng(0).normal(0, 0.04, (15, 15, 2)) @ [1, 1j]
    touchstone("a.s15p", [s], [10])
    pair = adsrepo.design(15, k=7, interleave=True, coupling="a.s15p", refine=True, generations=1)
    for array in pair.subarrays:
        volts = np.isin(np.arange(15), array.elements)
        direct = plain.Direct(np.arange(15)[:, None] / 2, volts - s @ volts, line_deg=0)
        assert array.psl_db.first_null == pytest.approx(direct.psl_db, abs=0.01)
    for call, cause in (
        (
            lambda: adsrepo.analyze("0110100", coupling="a.s15p"),
            "15 ports; it needs one for each of the 3 elements",
        ),
        (lambda: adsrepo.design(15, k=7, coupling="a.s7p", frequency="10GHz"), "each of the 15 slots"),
        (lambda: adsrepo.analyze("1" * 7, coupling="a.s7p", frequency="12GHz"), "outside a.s7p"),
        (lambda: adsrepo.analyze("1" * 7, coupling="a.s7p"), "--frequency"),
        (lambda: adsrepo.analyze("1" * 9, coupling=shutil.copy("a.s15p", "a.s9p")), "number of ports"),
    ):
        with pytest.raises(adsrepo.InputError, match=cause):
            call()


def test_the_worst_case_with_coupling_occurs_where_it_says():
    design = adsrepo.design(31, k=15, coupling="dipole", scan_range=40)
    case, bare = design.subarrays[0].worst_case, {"shape": 31, "coupling": "dipole"}
    levels = [
        adsrepo.analyze(design.subarrays[0].elements, scan=scan, **bare).subarrays[0].psl_db.first_null
        for scan in (case.scan_deg[0], *range(-40, 41, 4))
    ]
    assert case.psl_db == pytest.approx(levels[0], abs=1e-3) == pytest.approx(max(levels), abs=0.05)


def test_a_solver_that_is_missing_or_hangs_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(adsrepo.InputError, match="apt install nec2c"):
        adsrepo.design(7, solver="nec")
    (tmp_path / "nec2c").write_text("#!/bin/sh\nexec /bin/sleep 30\n")
    (tmp_path / "nec2c").chmod(0o755)
    monkeypatch.setattr(nec2c.limits, "SOLVER_SECONDS", 0.2)
    with pytest.raises(adsrepo.InputError, match="did not finish within"):
        adsrepo.design(7, solver="nec")
