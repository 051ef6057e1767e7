"""Nothing that a user gives is dropped or misread."""

import shlex

import pytest

import adsrepo


def test_a_scan_on_a_saved_range_is_among_the_beams_of_its_trials():
    saved = adsrepo.design(31, scan_range=45)
    ranged = adsrepo.analyze(saved, scan=20, phase_bits=2).subarrays[0].tolerance
    alone = adsrepo.analyze(adsrepo.design(31), scan=20, phase_bits=2).subarrays[0].tolerance
    assert ranged.psl_db.median >= alone.psl_db.median == pytest.approx(-6.8, abs=0.01)


@pytest.mark.parametrize("options", [{"shape": "16x16", "time": 0}, {"shape": 19, "psl": -30, "time": 0}])
def test_a_refinement_that_never_began_says_so(options):
    notes = " ".join(adsrepo.design(refine=True, **options).notes)
    assert ("time ran out" in notes, "nothing better" in notes) == (True, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frequency": "12GHz", "band": "9..11GHz"}, "12 GHz lies outside --band, which is 9 GHz to 11 GHz"),
        ({"wavelength": "10cm", "band": "9..11GHz"}, "outside --band"),
        ({"frequency": 28}, "has no unit.*write 28GHz"),
        ({"frequency": "2400"}, "has no unit"),
        ({"band": "9..11"}, "--band 11 has no unit"),
        ({"refine": "no"}, "refine must be True or False"),
        ({"interleave": "false"}, "interleave must be True or False"),
    ],
)
def test_what_would_be_misread_is_refused(options, cause):
    with pytest.raises(adsrepo.InputError, match=cause):
        adsrepo.design(7, **options)


def test_no_function_takes_text_for_a_switch():
    for call in (
        lambda: adsrepo.search(7, 3, fresh="no"),
        lambda: adsrepo.import_("0110100", near="no"),
        lambda: adsrepo.verify("{1,2,4} mod 7", one_based="no"),
        lambda: adsrepo.serve(read_only="no"),
        lambda: adsrepo.analyze("0110100", mirror="no"),
    ):
        with pytest.raises(adsrepo.InputError, match="must be True or False"):
            call()


@pytest.mark.parametrize(
    "options", [{"frequency": "28Hz"}, {"frequency": 440, "wave_speed": 343}, {"band": "20..30kHz"}]
)
def test_a_low_frequency_that_is_meant_is_taken_saved_and_repeated(cli, options):
    made = adsrepo.design(7, **options)
    assert adsrepo.analyze(made).wavelength_m == made.wavelength_m
    assert cli(*shlex.split(made.command)[1:], "--json").json["frequency_hz"] == made.frequency_hz


def test_a_saved_band_or_frequency_gives_way_with_a_note():
    saved = adsrepo.design(7, band="9..11GHz")
    moved, wider = adsrepo.analyze(saved, frequency="20GHz"), adsrepo.analyze(saved, band="11..13GHz")
    assert (moved.band_hz, moved.spacing, "Not used: the saved band" in moved.notes[0]) == (
        None,
        (1.0,),
        True,
    )
    assert (wider.frequency_hz, wider.spacing, "band's middle" in wider.notes[0]) == (
        12e9,
        pytest.approx((0.6,)),
        True,
    )


def test_a_taper_gets_the_width_that_it_needs_and_a_missed_limit_fails():
    options = {"refine": True, "generations": 1}
    tapered = adsrepo.design(47, taper="chebyshev:60", **options)
    before, after = tapered.refinement.before[0], tapered.subarrays[0]
    assert max(1.31, after.broadening) <= tapered.refinement.max_broadening < before.broadening + 0.01
    assert after.psl_db.first_null < before.psl_db.first_null
    assert any("The taper widens the beam" in note for note in tapered.notes)
    block = {"from_": "0000000111100000000", "variants": "none", "refine": True}
    kept, spread = (adsrepo.design(**block, generations=generations) for generations in (0, 1))
    assert (kept.subarrays[0].broadening > 4, kept.meets_requirements) == (True, False)
    assert (spread.subarrays[0].broadening <= 1.3, spread.meets_requirements) == (True, True)


def test_a_level_past_the_bounds_is_explained():
    assert any("above `max`, which is no fault" in note for note in adsrepo.design("16x16").notes)
