"""Each figure of the evaluator against plain arithmetic, in a case where a slip would show."""

import re
from pathlib import Path

import numpy as np
import plain
import pytest
import referee

import adsrepo
from adsrepo.arrays.physics.excitation_errors import ExcitationErrors

LINE = "1101011110001011"


def first(source=LINE, **options):
    return adsrepo.analyze(source, **options).subarrays[0]


def test_the_beam_points_where_the_scan_says():
    array = first(np.ones((4, 4)), scan=(30, 60))
    (x, y), phases = array.positions_wavelengths.T, np.radians(array.phases_deg)
    assert np.exp(1j * (phases + 2 * np.pi * (x / 4 + y * 3**0.5 / 4))) == pytest.approx(np.ones(16))
    assert array.beam_deg == pytest.approx((30, 60), abs=1e-3)


def test_given_phases_come_back_and_stay_when_the_taper_is_taken_off():
    x, phases = np.array([0, 0.5, 1.3, 2, 2.6]), np.array([0, 20, 70, 95, 150])
    array = first({"x_wl": x, "amplitude": [0.3, 1, 1, 0.8, 0.2], "phase_deg": phases})
    assert array.phases_deg == pytest.approx(phases)
    even = plain.Direct(x[:, None], np.exp(1j * np.radians(phases)), line_deg=0)
    assert (array.untapered.psl_db.first_null, array.untapered.hpbw_deg) == pytest.approx(
        (even.psl_db, even.hpbw_deg), abs=0.01
    )


def test_steering_makes_up_for_heights():
    table = {"x_wl": [0, 0.6, 1.1, 2], "y_wl": [0, 1, 0.2, 0.7], "z_wl": [0, 0.4, 0.9, 0.1]}
    array = first(table, scan=(50, 20))
    turns = array.positions_wavelengths @ referee.directions(50, 20) + array.phases_deg / 360
    assert np.exp(2j * np.pi * turns) == pytest.approx(np.ones(4))


def test_a_plane_has_the_width_of_its_wider_cut_and_a_filled_one_no_broadening_at_any_scan():
    assert first(np.ones((4, 12))).hpbw_deg == pytest.approx(first("1111").hpbw_deg)
    assert first("1" * 20, scan=50).broadening == pytest.approx(1)


def test_a_patch_radiates_to_one_side_with_the_pattern_of_its_slots():
    array = first(np.ones((2, 3)), element="patch", frequency="1GHz", scan=(30, 20))
    theirs = referee.Array(np.pad(array.positions_m, ((0, 0), (0, 1))), np.ones(6), False, referee.patch)
    assert array.directivity_dbi == pytest.approx(theirs.figures([(30, 20)], 1e9)[0, 1], abs=0.005)


def test_a_triangular_lattice_has_six_grating_lobes_where_its_rows_put_them():
    design = adsrepo.design(aperture="hexagon:4.8", lattice="triangular", spacing=1.2, variants="none")
    assert [np.hypot(lobe.u, lobe.v) for lobe in design.grating_lobes] == pytest.approx(
        [2 / 3**0.5 / 1.2] * 6
    )


def test_the_spacing_that_a_note_advises_does_keep_the_grating_lobe_out():
    duty = {"scan_range": 50, "band": "8..12GHz"}
    (note,) = (note for note in adsrepo.analyze("1" * 30, **duty).notes if "in the worst case" in note)
    spacing = float(re.search(r"up to ([\d.]+) λ", note)[1])
    assert first("1" * 30, spacing=spacing, **duty).worst_case.psl_db < -13
    assert first("1" * 30, spacing=1.05 * spacing, **duty).worst_case.psl_db > -13


@pytest.mark.parametrize(
    ("duty", "spacing"), [({"band": "6..14GHz"}, 0.75), ({"band": "8..12GHz", "scan_range": 30}, 0.58)]
)
def test_the_top_of_a_band_brings_a_grating_lobe_in_where_it_says(duty, spacing):
    rows = np.ones((6, 6))
    case = first(rows, spacing=(0.4, spacing), **duty).worst_case
    ratio = case.frequency_hz / 1e10
    there = first(rows, spacing=(0.4 * ratio, spacing * ratio), scan=case.scan_deg)
    assert (case.psl_db, there.psl_db.first_null) == pytest.approx((0, 0), abs=0.01)


def test_a_range_in_which_the_element_ends_is_refused():
    with pytest.raises(adsrepo.InputError, match="nothing at 90° from broadside; lower --scan-range"):
        first(element_cos=1, scan_range=90)


def test_a_band_takes_a_touchstone_file_at_each_frequency_and_between_them():
    matrix, rows = np.zeros((4, 4)), ["# GHz S RI R 50"]
    matrix[0, 3] = 0.8  # and not the other way
    for gigahertz, share in ((9, 0), (10, 0), (11, -1)):
        rows += [
            f"{gigahertz} " * (i == 0) + " ".join(f"{s} 0" for s in share * row)
            for i, row in enumerate(matrix)
        ]
    Path("a.s4p").write_text("\n".join(rows) + "\n")
    case = first("1111", coupling="a.s4p", frequency="10GHz", band="9..10.75GHz").worst_case
    direct = plain.Direct(np.arange(4)[:, None] * 0.5375, [1.6, 1, 1, 1], line_deg=0)
    assert (case.psl_db, case.frequency_hz) == (pytest.approx(direct.psl_db, abs=0.01), 10.75e9)
    assert first(
        "1111", coupling="a.s4p", frequency="10.75GHz", taper="binomial"
    ).psl_db.first_null == pytest.approx(
        plain.Direct(np.arange(4)[:, None] / 2, [1.6, 3, 3, 1], line_deg=0).psl_db, abs=0.01
    )


def test_the_other_subarray_keeps_its_place_over_a_band():
    options = {"interleave": True, "coupling": "dipole:0"}
    case = first(band="9.999..12GHz", frequency="10GHz", **options).worst_case
    there = first(spacing=case.frequency_hz / 2e10, **options)
    assert (case.psl_db, case.frequency_hz > 1.001e10) == (
        pytest.approx(there.psl_db.first_null, abs=1e-3),
        True,
    )


def test_isotropic_elements_that_couple_do_not_merely_slide():
    rows = (" ".join(f"0 {0.3 * (abs(i - j) == 1)}" for j in range(8)) for i in range(8))
    Path("a.s8p").write_text("# GHz S RI R 50\n10 " + "\n".join(rows) + "\n")
    options = {"coupling": "a.s8p", "frequency": "10GHz"}
    each = [first("1" * 8, scan=scan, **options).psl_db.first_null for scan in range(0, 41, 4)]
    assert first("1" * 8, scan_range=40, **options).worst_case.psl_db == pytest.approx(max(each), abs=0.05)


def test_the_trials_of_a_band_are_drawn_at_its_worst_frequency():
    options = {"phase_error": 10, "trials": 3}
    band = first(spacing=0.8, frequency="10GHz", band="10..12GHz", **options).tolerance
    top = first(spacing=0.96, **options).tolerance
    assert band.pattern_db == pytest.approx(top.pattern_db, abs=1e-6)


def test_a_saved_rho_sets_the_envelope():
    saved = adsrepo.analyze(LINE).to_dict()
    saved["subarrays"][0]["envelope_rho"] = 0.9
    weights, setting = np.array(list(LINE), float), plain.Setting(plain.Shape(16))
    assert first(saved).psl_db.envelope == pytest.approx(
        plain.line_figures(weights, setting, 0.9)[1], abs=0.01
    )


def test_the_trials_give_their_percentiles():
    array, errors = first(phase_error=20, trials=11), ExcitationErrors(phase_deg=20)
    each = [
        plain.Direct(array.positions_wavelengths, errors.apply_to(np.ones(10), i), line_deg=0)
        for i in range(11)
    ]
    levels, us = sorted(one.psl_db for one in each), array.tolerance.us
    assert list(vars(array.tolerance.psl_db).values()) == pytest.approx(
        [levels[i] for i in (5, 9, 10)], abs=0.01
    )
    powers = np.sort(
        [one.power(np.array([us, 0 * us, np.sqrt(1 - us**2)])) / one.peak for one in each], axis=0
    )
    assert 10 ** (array.tolerance.pattern_db / 10) == pytest.approx(powers[[1, 5, 9]], rel=1e-3, abs=1e-9)


def test_a_shifter_takes_the_nearest_phase():
    phases = np.angle(
        ExcitationErrors(phase_bits=2).apply_to(np.exp(1j * np.radians([40, 50, -50, 170])), 0), deg=True
    )
    assert phases == pytest.approx([0, 90, -90, 180])
