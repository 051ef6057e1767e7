"""Faults sit where two options meet: drawn combinations, with every figure held against the referee.

ADSREPO_COMBINATIONS=500 draws so many.
"""

import inspect
import os
import re
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import referee

import adsrepo

HERTZ = 1e10
SITES = [
    {"shape": 13}, {"shape": 16, "k": 10}, {"shape": 21, "fill": "50%"},
    {"shape": 16, "k": 10, "mirror": True},
    {"shape": 19, "k": 9, "keep_out": "circle:1@2", "keep": "circle:0.5"},
    {"shape": "4x5", "k": 11}, {"shape": "5x5", "k": 13},
    {"aperture": "circle:2.6", "centre": "slot", "k": 12},
    {"aperture": "hexagon:2.5", "lattice": "triangular", "k": 11},
]  # fmt: skip
EXTRAS = [
    (0.3, [{"spacing": 0.55}, {"spacing": "14.6mm"}, {"spacing": 0.62}]),
    (0.25, [{"taper": "cosine"}, {"taper": "taylor:20"}]),
    (0.2, [{"interleave": True}, {"interleave": True, "compromise": "worst"}]),
    (0.75, [
        {"element": "patch"}, {"element": "dipole"}, {"element_cos": 1.5}, {"element": "blind.csv"},
        {"element": "bare.txt", "element_columns": "theta,field_linear"},
        {"element": "tuned.csv"}, {"coupling": "dipole:50"}, {"coupling": "dipole:10"}, {"coupling": "file"},
        {"coupling": "file", "deembed": 40}, {"coupling": "file", "element": "patch"},
    ]),
    (0.3, [{"scan": 17}, {"scan": -24}]),
    (0.55, [{"scan_range": 25}, {"scan_range": 40}]),
    (0.35, [{"band": "9GHz..11GHz"}, {"band": "9.6GHz..10.2GHz"}]),
    (0.25, [{"phase_bits": 2, "trials": 2}, {"phase_bits": 3, "trials": 1, "seed": 1}]),
    (0.25, [{"refine": True, "generations": 1, "max_broadening": 2, "jobs": 1}, {"variants": "shifts"},
            {"best": True, "generations": 1, "name": "drawn"}]),
    (0.15, [{"frequency": None, "wavelength": "29.9792458mm"}]),
]  # fmt: skip
ONCE = {"generations": 1, "jobs": 1, "max_broadening": 2}
REQUIRED = [
    (0.3, [{"mask": "25:-8,50:-11", **ONCE}, {"mask": "30:6,60:3dBi", **ONCE}]),
    (0.3, [{"null": "68..72:-16", **ONCE}]),
    (0.5, [
        {"min_gap": "20mm", "k": 4, "fill": None}, {"footprint": "0.7x0.4", "k": 6, "fill": None},
        {"tile": "2x1", "k": 8, "fill": None}, {"free_positions": True, **ONCE},
    ]),
]  # fmt: skip
"""Drawn last. They may be refused, by the name of an option that they meet."""
SHARED = [
    {"k": [4, 4, 4]}, {"k": [4, 6], "compromise": "first"}, {"k": "6,4", "frequency": "10GHz,7GHz"},
    {"k": [4, 6], "two_way": True},
    {"k": [4, 4], "two_way": True, "each": ["element=patch", "name=ears footprint=0.6x0.4"]},
    {"k": None, "each": ["k=4 name=up scan=12", "k=6 scan_range=15 element=dipole"]},
    {"k": [4, 4], "each": ["footprint=0.7x0.3", "frequency=12GHz band=11.5GHz..12.5GHz"]},
    {"k": [6, 4], "each": ["null=68..72:-9", "mask=35:-5,60:-6"], **ONCE},
]  # fmt: skip
ELSEWHERE = (
    "from_ shift multiplier one_based read_as columns symmetric mainlobe balance psl wave_speed solver "
    "failures amplitude_error phase_error time db spec"
)
"""Options that the referee cannot judge, and that have tests of their own. A new one joins EXTRAS."""
FORMATS = ["json", "csv", "npz", "mat", "nec", "hfss", "tsv", "feko", "dxf"]


def blind(u, v, w, hertz):
    theta = np.degrees(np.arccos(np.clip(w, 0, 1)))
    return (0.02 + np.maximum(w, 0)) * (1 - 0.35 * np.exp(-(((theta - 22) / 12) ** 2))) * (w >= 0)


def tuned(u, v, w, hertz):
    """Another pattern at 9, 10 and 11 GHz."""
    return (
        (1 + np.clip(round(hertz / 1e9 - 1e-9) - 10, -1, 1) * 0.9 * (1 - w * w))
        * (0.05 + np.maximum(w, 0))
        * (w >= 0)
    )


def write_elements():
    for name, pattern, frequencies in (("blind", blind, [10]), ("tuned", tuned, [9, 10, 11])):
        thetas = np.arange(181) / 2
        rows = [
            f"{f},{theta},{10 * np.log10(pattern(*referee.directions(theta, 0), f * 1e9)):.6f}"
            for f in frequencies
            for theta in thetas
        ]
        Path(f"{name}.csv").write_text("\n".join(["frequency_ghz,theta,gain_db", *rows]))
    np.savetxt("bare.txt", [(t, blind(*referee.directions(t, 0), HERTZ) ** 0.5) for t in thetas])


def write_ports(count, line_deg, rng):
    """It resonates at 10.1 GHz. Returns its name, and the currents per volt at the elements."""
    gigahertz, base = np.array([9, 9.5, 10, 10.1, 10.2, 11]), rng.normal(0, 0.03, (count, count, 2)) @ [1, 1j]
    matrices, lines = (
        (base + base.T) / 2 * np.array([1, -1j, 1, 2.5j, 1, -1])[:, None, None],
        ["# GHz S RI R 50"],
    )
    for f, matrix in zip(gigahertz, matrices, strict=True):
        seen = matrix * np.exp(-2j * np.radians(line_deg) * f / 10)
        lines += [
            f"{f} " * (i == 0) + " ".join(f"{s.real:.9g} {s.imag:.9g}" for s in row)
            for i, row in enumerate(seen)
        ]
    Path(name := f"ports.s{count}p").write_text("\n".join(lines) + "\n")
    return (
        name,
        lambda hertz: (
            np.eye(count)
            - np.tensordot([np.interp(hertz / 1e9, gigahertz, row) for row in np.eye(6)], matrices, 1)
        ),
    )


def drawn(rng):
    options = {"frequency": "10GHz"} | SITES[rng.integers(len(SITES))]
    for chance, choices in EXTRAS:
        options |= choices[rng.integers(len(choices))] if rng.random() < chance else {}
    if "scan" in options and not isinstance(options.get("shape"), int):
        options["scan"] = options["scan"], 35
    return options


def designed(options, rng):
    """With the requirements that are not refused."""
    for chance, choices in REQUIRED:
        more = choices[rng.integers(len(choices))] if rng.random() < chance else {}
        try:
            if more:
                adsrepo.design(
                    **options
                    | more
                    | {"variants": "none", "best": False, "refine": True, "time": 0, "max_broadening": 9}
                )
            options |= more
        except adsrepo.InputError as error:
            assert "--" + next(iter(more)).replace("_", "-") in str(error)
    print(options)
    return adsrepo.design(**options)


def check_required(made, part, array, options):
    cases = array.cases(made.scan_range_deg, made.scan_deg, made.band_hz or [HERTZ])
    if "phase_bits" in options:  # the referee's masks and nulls are for exact phases
        part = replace(part, mask=None, nulls=None)
    if part.nulls:
        assert part.nulls[0].level_db > array.null_db(cases, (68, 72), None) - 0.1
    if part.mask:
        rows = np.reshape(re.findall(r"-?\d+", options["mask"]), (-1, 2)).astype(float)
        there = (part.mask.scan_deg, part.mask.frequency_hz)
        margins = [array.mask_margin_db(own, rows, "dBi" in options["mask"]) for own in ([there], cases[::7])]
        assert margins[0] - 0.15 < part.mask.margin_db < min(margins) + 0.1
    assert not any(made.to_dict()[key] for key in ("clashes", "broken_tiles"))
    assert part.min_gap_wavelengths > (0.667 if "min_gap" in options else 0.399)


class Side(referee.Array):
    """The transmitters or the receivers alone, which are not steered unasked."""


def judged(made, index, options, slots, ports):
    """The referee's array, from the design's positions and amplitudes alone."""
    parts, coupling, wavelength = made.subarrays, None, referee.LIGHT / HERTZ
    places = slots if ports else np.vstack([part.positions_m for part in parts])
    amplitudes = np.zeros(len(places))
    amplitudes[np.linalg.norm(parts[index].positions_m[:, None] - places, axis=2).argmin(axis=1)] = parts[
        index
    ].weights
    named = {"patch": referee.patch, "dipole": referee.dipole, "blind.csv": blind, "tuned.csv": tuned}
    named["bare.txt"] = blind
    element = named.get(options.get("element"), referee.cosine(options.get("element_cos", 0)))
    if options.get("coupling", "").startswith("dipole"):
        element, ohms = referee.dipole, float(options["coupling"][7:])

        def coupling(hertz):
            return referee.induced_emf(places, referee.LIGHT / hertz, ohms, wavelength)

    return referee.Array(
        np.pad(places, ((0, 0), (0, 1))), amplitudes, not places[:, 1].any(), element, ports or coupling
    )


def check(part, array, scan, most, band, bits, hertz=HERTZ):
    """A dense grid can miss the very worst, so a figure may be a little worse than it, and never better."""
    (level, directivity, width, _), frequencies = array.figures([scan], hertz)[0], [hertz]
    ours = -200 if part.psl_db.first_null is None else part.psl_db.first_null
    assert (ours, part.directivity_dbi) == pytest.approx((max(level, -200), directivity), abs=0.05)
    assert width == np.inf or part.hpbw_deg == pytest.approx(width, rel=0.01)
    if band:
        frequencies = [*np.linspace(*band, 7 if not most and array.is_line else 4), np.clip(10.1e9, *band)]
    if case := part.worst_case:
        rows = array.over(most, scan, frequencies)
        worst = -200 if case.psl_db is None else case.psl_db
        assert worst > (array.over(most, scan, frequencies, bits) if bits else rows)[:, 0].max() - 0.1
        there = array.figures([case.scan_deg], case.frequency_hz, bits)[0, 0]
        assert abs(abs(worst) - abs(max(there, -200))) < 0.06  # either half of a split beam may lead
        assert abs(case.scan_deg[0]) <= (most or abs(scan[0]))
        assert min(frequencies) <= case.frequency_hz <= max(frequencies)
        assert -0.6 < case.directivity_dbi - rows[:, 1].min() < 0.1
        assert rows[:, 2].max() == np.inf or 0.985 < (case.hpbw_deg or np.inf) / rows[:, 2].max() < 1.15
    assert part.steered is None if most else part.steered or isinstance(array, Side)
    if part.steered:
        rows = array.over(45, scan, frequencies[::3])
        reported = array.over(most, scan, frequencies)[:, 0].max() if case else level
        assert part.steered.psl_db > rows[:, 0].max() - 0.1
        assert rows[rows[:, 3] < part.steered.holds_to_deg, 0].max(initial=-99) < reported + 1.1
        reported = case.psl_db if case and not bits else reported
        assert (part.steered.holds_to_deg == 45) == (part.steered.psl_db <= reported + 1) or abs(
            part.steered.psl_db - reported - 1
        ) < 0.05
    if bits and not case:
        assert part.tolerance.psl_db.median > array.over(most, scan, frequencies, bits)[:, 0].max() - 0.1


@pytest.mark.parametrize("seed", range(int(os.environ.get("ADSREPO_COMBINATIONS", 5))))
def test_every_figure_of_a_drawn_design_holds(cli, seed):
    rng = np.random.default_rng(seed)
    options, ports = drawn(rng), None
    write_elements()
    site = {
        name: value
        for name, value in options.items()
        if any(name in one for one in SITES) or name == "spacing"
    }
    bare = adsrepo.design(frequency="10GHz", variants="none", **site)
    slots = bare.slots_wavelengths
    if slots is None:
        slots = np.argwhere(np.ones((*bare.shape, 1)[:2])) * (*bare.spacing, 0)[:2]
    if options.get("coupling") == "file":
        options["coupling"], ports = write_ports(len(slots), options.get("deembed", 0), rng)
    made, slots = designed(options, rng), slots * bare.wavelength_m
    asked = made.scan_deg, made.scan_range_deg, made.band_hz, options.get("phase_bits")
    for index, part in enumerate(made.subarrays):
        check(part, array := judged(made, index, options, slots, ports), *asked)
        check_required(made, part, array, options)
        gaps = np.linalg.norm(part.positions_m[:, None] - part.positions_m, axis=2)
        assert part.min_gap_wavelengths * made.wavelength_m == pytest.approx(gaps[gaps > 0].min())
    suffix = FORMATS[seed % len(FORMATS)]
    read_back(made, suffix if len(made.subarrays) == 1 and not ports else "json", options)
    if made.layout_id:
        again = adsrepo.analyze(made.layout_id).subarrays
        assert [own.psl_db.first_null for own in again] == pytest.approx(
            [own.psl_db.first_null for own in made.subarrays]
        )
        assert adsrepo.check().ok
    if seed % 4 == 0:
        assert cli(*shlex.split(made.command)[1:], "--json").json["subarrays"] == made.to_dict()["subarrays"]


def radiators(made, options):
    """Each pattern of a partition, with the referee's array for it and its own options."""
    each = [dict(word.split("=") for word in own.split()) for own in options.get("each", [""] * 3)]
    found = []
    for index, (part, own) in enumerate(zip(made.subarrays, each, strict=False)):
        array = judged(made, index, options | own, None, None)
        if "scan" in own:
            own["scan"] = float(own["scan"]), 0
        found.append((part, Side(**vars(array)) if made.two_way else array, options | own))
    if made.two_way:
        first, second = (array for _, array, _ in found)
        weights = np.outer(first.amplitudes, second.amplitudes).ravel()
        places = (first.places[:, None] + second.places).reshape(-1, 3)[weights > 0]

        def both(*toward):
            return first.element(*toward) * second.element(*toward)

        found.append(
            (made.two_way, referee.Array(places, weights[weights > 0], first.is_line, both), options)
        )
    return found


QUICK = (8, 9, 2, 35, 20, 5, 14, 7)
"""A draw for each of SHARED that takes a second or two."""


@pytest.mark.parametrize("seed", range(int(os.environ.get("ADSREPO_COMBINATIONS", 0))) or QUICK)
def test_every_figure_of_a_drawn_partition_holds(cli, seed):
    rng = np.random.default_rng([24, seed])
    write_elements()
    while True:
        options = drawn(rng) | {"fill": None} | SHARED[3 * seed % len(SHARED)]
        for chance, choices in REQUIRED:
            more = choices[rng.integers(len(choices))] if rng.random() < chance / 2 else {}
            options |= {name: value for name, value in more.items() if name != "k"}
        options |= {"coupling": "dipole:30", "deembed": None} if options.get("coupling") == "file" else {}
        print(options)
        try:
            made = adsrepo.design(**options)
            break
        except adsrepo.InputError as error:
            print(error)
            assert any(f"--{name.replace('_', '-')}" in str(error) for name in (*options, "max_broadening"))
    for part, array, own in radiators(made, options):
        if not array.is_line and np.linalg.matrix_rank(np.diff(part.positions_m, axis=0), 1e-9) < 2:
            continue  # it is judged as the line that it is, and the referee knows only lines along x
        scan = (*np.ravel(own.get("scan", 0)), 0)[:2]
        most = part.scan_range_deg
        assert "scan_range" not in own or most == float(own["scan_range"])
        check(part, array, scan, most, part.band_hz, options.get("phase_bits"), part.frequency_hz)
        cases = array.cases(most, scan, part.band_hz or [part.frequency_hz])
        if part.nulls and "phase_bits" not in options:
            assert part.nulls[0].level_db > array.null_db(cases, (68, 72), None) - 0.1
        assert bool(part.mask) == ("mask" in own and not isinstance(array, Side))
    places = np.vstack([part.positions_m for part in made.subarrays])
    assert len(np.unique(places.round(9), axis=0)) == len(places)
    assert not any(made.to_dict()[key] for key in ("clashes", "broken_tiles"))
    read_back(made, "json", options)
    if "range" not in str(options.get("each")) and "band" not in str(options.get("each")):
        read_back(made, ("csv", "npz", "mat", "dxf")[(seed + seed // 8) % 4], options)
    if made.layout_id:
        again = adsrepo.analyze(made.layout_id)
        assert [own.psl_db.first_null for own in again.subarrays] == pytest.approx(
            [own.psl_db.first_null for own in made.subarrays]
        )
        assert (adsrepo.check().ok, bool(again.two_way)) == (True, bool(made.two_way))
    adsrepo.save(made, "job.toml")
    words = shlex.split(made.command)[1:] if seed % 2 else ["design", "--spec", "job.toml"]
    assert cli(*words, "--json").json["subarrays"] == made.to_dict()["subarrays"]


def read_back(made, suffix, options):
    """With the options that the format has no place for. A solver's file has the steering in its phases."""
    adsrepo.save(made, name := f"saved.{suffix}")
    is_bare = suffix in ("hfss", "tsv", "feko")
    has_duty = suffix in ("json", "csv", "npz", "mat", "dxf")
    again = ["scan_range", "band"] * (not has_duty and not (is_bare and "scan" in options))
    again += ["element", "element_columns", "element_cos", "coupling"] * is_bare
    if "scan_range" in again and made.scan_range_deg:
        options = options | {"scan_range": made.scan_range_deg}
    again += ["phase_bits", "trials"] * (has_duty or "scan" not in options)
    given = {key: options[key] for key in again if key in options} | (
        {"frequency": "10GHz"} if is_bare else {}
    )
    for mine, theirs in zip(adsrepo.analyze(name, **given).subarrays, made.subarrays, strict=True):
        assert mine.positions_m == pytest.approx(theirs.positions_m, abs=1e-7)
        assert (mine.psl_db.first_null, mine.directivity_dbi) == pytest.approx(
            (theirs.psl_db.first_null, theirs.directivity_dbi), abs=0.02
        )
        if has_duty and theirs.mask:
            assert mine.mask.margin_db == pytest.approx(theirs.mask.margin_db, abs=0.1)
        assert not has_duty or len(mine.nulls or ()) == len(theirs.nulls or ())
        for key in ("worst_case", "steered"):
            if (again or has_duty) and getattr(theirs, key) and not (is_bare and "scan" in options):
                assert getattr(mine, key).psl_db == pytest.approx(getattr(theirs, key).psl_db, abs=0.1), key


def test_every_option_is_drawn_or_named_as_tested_elsewhere():
    known = {
        name
        for one in (*SITES, *SHARED, *(one for _, choices in EXTRAS + REQUIRED for one in choices))
        for name in one
    }
    assert set(inspect.signature(adsrepo.design).parameters) - known == set(ELSEWHERE.split())
