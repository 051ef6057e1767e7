"""Masks as regulators and vendors publish them, and the advice for those that have two readings."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from mangling import mangled_texts

import adsrepo
from adsrepo.io import spec_file
from adsrepo.io.masks import reader
from adsrepo.io.sources import Upload

BROUGHT = Path(__file__).parents[1] / "fixtures" / "brought"
NSMA = (BROUGHT / "envelope.adf").read_text()
ENVELOPE = "14:0,18:-8,30:-10,60:-12,180:-12"
BELOW_PEAK = "10:-20,30:-25"
GAINS = "10:12,30:9dBi"


def mask_in(text):
    """Return the mask in a file with this text, and the note on it."""
    notes = []
    mask = reader.read(Upload("a.csv", text.encode()), notes)
    return mask, notes[0]


def error_of(given):
    with pytest.raises(adsrepo.InputError) as error:
        reader.read(given, [])
    return str(error.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Gain 38 dBi\nAngle,Level (dB)\n10,20\n30,25\n", BELOW_PEAK),
        ("# 38 dBi antenna\n10 -20\n30 -25\n", BELOW_PEAK),
        ("Angle,Suppression for 38 dBi\n10,20\n30,25\n", BELOW_PEAK),
        ("Sidelobe mask\n10 20\n30 25\n", BELOW_PEAK),
        ("Angle,Relative EIRP (dBc)\n10,-20\n30,-25\n", BELOW_PEAK),
        ("Angle,Relative gain (dB)\n10,25\n30,20\n", "10:-25,30:-20"),
        ("No,Theta,Level,Remark\n1,10,-20,near lobes\n2,30,-25,\n", BELOW_PEAK),
        ("Gain [dBd];Angle [°]\n9,85;10\n6,85;30\n", GAINS),
        ("Angle,Limit,Unit\n±10,-2,dBi\n±30,-5,dBi\n", "10:-2,30:-5dBi"),
        ("Level dB re peak,To,From\n25,10,5\n20,90,10\n", "5:-25,10:-25,10:-20,90:-20"),
        ("10,9.85 dBd\n30,6.85 dBd\n", GAINS),
        ("Angle,Gain (dB relative to isotropic)\n10,12\n30,9\n", GAINS),
        ("Angle,EIRP (dBW/MHz),Gain (dBi)\n10,2,12\n30,-1,9\n", GAINS),
        ("Angle,X-pol (dBi),Co-pol (dBi)\n10,0,12\n20,-5,\n30,-9,9\n", GAINS),
        ("Angle,HV,Angle,HH\n0,-30,10,-20\n5,-35,30,-25\n9,-40,,\n", BELOW_PEAK),
        ("Angle,Azimuth (dB),Elevation (dB)\n10,-20,-22\n30,-26,-24\n", "10:-22,20:-23,30:-26"),
        ("From (deg),To (deg),Level (dB)\n5,10,25\n10,90,29\n", "5:-25,10:-25,10:-29,90:-29"),
        ("Angle,Level (dB)\n5° to 10°,25\n10-90,29\n", "5:-25,10:-25,10:-29,90:-29"),
        ("-30,-26\n-10,-20\n10,-22\n30,-24\n", "10:-22,20:-23,30:-26"),
        ("-90,-30\n-20,-30\n10,-20\n90,-20\n", "10:-20,20:-20,20:-30,90:-30"),
        ("0,0\n10,0\n20,20\n160,20\n200,40\n340,40\n350,0\n360,0\n", "10:0,20:-40,160:-40,180:-30"),
        (NSMA, ENVELOPE),
        (f"38 GHz dish\n{NSMA}", ENVELOPE),
        (NSMA.replace(",", ";").replace(".00", ",00").lower(), ENVELOPE),
        (NSMA.replace("DBI/DBR", "DBD/DBI"), f"0:0,{ENVELOPE}dBi"),
        (
            NSMA.replace("H/V", "V/V").replace("0.00,-30.00", "60,-45"),
            "14:0,18:-8,30:-10,60:-12,60:-45,180:-45",
        ),
    ],
)
def test_a_file_gives_the_mask_that_it_states_and_its_text_reads_back(text, expected):
    mask, note = mask_in(text)
    assert mask.text == expected
    assert reader.read(mask.text, []) == mask
    assert re.match(r"a\.csv: The mask was read (from .*, )?in ", note)


def test_the_stricter_side_counts_at_every_angle():
    random = np.random.default_rng(0)
    probes = random.uniform(0, 180, 500)
    for _ in range(30):
        left, right = (np.sort(random.integers(1, 19, 8) * 10.0) for _ in range(2))
        left_db, right_db = random.uniform(-40, -10, (2, 8))
        mask = reader.read(
            [*zip(-left[::-1], left_db[::-1], strict=True), *zip(right, right_db, strict=True)], []
        )
        expected = np.minimum(
            np.interp(probes, left, left_db, left=np.inf), np.interp(probes, right, right_db, left=np.inf)
        )
        assert np.interp(probes, mask.angles_deg, mask.levels_db, left=np.inf) == pytest.approx(expected)


def test_the_note_gives_the_reference_the_folding_and_the_cuts():
    assert mask_in(NSMA)[1] == (
        "a.csv: The mask was read from NSMA's cut AZ H/H, in dB below the peak, as the file says, "
        "using the stricter of the two sides of the beam, and without the cross-polar cut AZ H/V."
    )
    assert mask_in((BROUGHT / "rpe_co_and_cross.csv").read_text())[1] == (
        "a.csv: The mask was read from the column 'Co-polar (dBi)', in dBi, as the file says, "
        "and without the column 'Cross-polar (dBi)'."
    )


@pytest.mark.parametrize(
    ("top", "levels"),
    [
        ("Angle,Gain", (9, 12)),
        ("Angle,Level (dB)", (12, 9)),
        ("# levels in dBi\nAngle,Level", (-3, -9)),
        ("Angle,Relative gain (dBi)", (12, 9)),
    ],
)
def test_levels_that_may_be_gains_are_refused_and_each_advice_works(top, levels):
    rows = f"\n10,{levels[0]}\n30,{levels[1]}\n"
    expected = [levels, np.add(levels, 2.15), -np.abs(levels)]
    Path("a.csv").write_text(top + rows)
    prefixed = re.findall(r"`mask='(db\w?:a.csv)'`", error_of("a.csv"))
    upload_error = error_of(Upload("a.csv", (top + rows).encode()))
    headings = re.findall(r"'(dB[^']*)'", upload_error)
    assert "dbi:" not in upload_error
    for given, heading, levels_db, unit in zip(
        prefixed, headings, expected, ["dBi", "dBi", "dB"], strict=True
    ):
        for mask in (reader.read(given, []), mask_in(f"Angle,{heading}{rows}")[0]):
            assert mask.levels_db == pytest.approx(levels_db)
            assert mask.unit == unit


def test_an_nsma_file_must_give_the_unit_of_its_pattern():
    text = NSMA.replace("DBI/DBR", "DBI")
    Path("a.adf").write_text(text)
    error = error_of("a.adf")
    assert reader.read(re.search(r"'(db:a.adf)'", error)[1], []).text == ENVELOPE
    assert mask_in(text.replace(",DBI", "," + error.split()[-1]))[0].text == ENVELOPE


def test_a_mask_that_is_written_out_says_dbi_or_has_minus_signs():
    example = re.search(r"as in (\S+),", error_of("1.5:24,7:8"))[1]
    assert reader.read(example, []).levels_db == (24, 8)
    assert reader.read("10:20,30:25", []).text == BELOW_PEAK


# Each case is a cause with its advice, a table, and that table once the advice has been followed.
REFUSED = [
    ("EIRP.*subtract the power.*dBi", "Angle,dBW/4kHz\n10,-2\n30,-5", "Angle,dBi\n10,12\n30,9"),
    ("EIRP.*subtract the power.*dBi", "10,42 dBm\n30,39 dBm", "10,12 dBi\n30,9 dBi"),
    (
        "could each be.*keep only one",
        "Angle,Class 2 (dBi),Class 3 (dBi)\n10,12,9",
        "Angle,Class 2 (dBi)\n10,12\n30,9",
    ),
    (
        "the headings 'co-polar' and 'cross-polar'",
        "10,12,0\n30,9,0",
        "deg,co-polar,cross-polar\n10,12dBi,0\n30,9dBi,0",
    ),
    (
        "several masks; keep the rows of only one",
        "deg,Pol,dBi\n10,HH,12\n10,HV,0",
        "deg,Pol,dBi\n10,HH,12\n30,HH,9",
    ),
    (
        "keep only the angle from the beam",
        "Azimuth,Elevation,dBi\n10,0,12\n30,0,9",
        "Azimuth,dBi\n10,12\n30,9",
    ),
    (
        "keep only columns with the same unit",
        "deg,HH (dBi),VV (dBc)\n10,12,-9\n30,9,-9",
        "deg,HH (dBi)\n10,12\n30,9",
    ),
    (
        "measure its angles from the beam",
        "deg,dBi\n0,-9\n150,9\n170,12\n190,12",
        "deg,dBi\n-30,9\n-10,12\n10,12",
    ),
    ("no level from 10° to 30°; add", "from,to,dBi\n10,10,12\n30,30,9", "from,to,dBi\n10,30,12\n30,30,9"),
    ("must be in degrees", "Angle (rad),dBi\n0.2,12\n0.5,9", "Angle (deg),dBi\n10,12\n30,9"),
    ("must be in dB or dBi", "Angle,Gain (linear)\n10,16\n30,8", "Angle,Gain (dBi)\n10,12\n30,9"),
    ("only cross-polar", "deg,Pol,dBi\n10,HV,0\n30,HV,-5", "deg,Pol,dBi\n10,HH,12\n30,HH,9"),
    ("only cross-polar", "Angle,Cross-polar (dBi)\n10,0\n30,-5", "Angle,Co-polar (dBi)\n10,12\n30,9"),
]


@pytest.mark.parametrize(("cause", "text", "corrected"), REFUSED)
def test_a_table_that_is_no_single_mask_is_refused_until_it_is_corrected(cause, text, corrected):
    assert re.search(cause, error_of(Upload("a.csv", text.encode())))
    mask, _ = mask_in(corrected)
    assert np.interp([10, 30], mask.angles_deg, mask.levels_db) == pytest.approx([12, 9])
    assert mask.is_in_dbi


def test_an_nsma_file_that_lacks_its_end_is_refused():
    for end in ("60.00,-12.00\n180", "PATCUT:,AZ\nPOLARI:,H/V"):
        assert "cut off" in error_of(Upload("a.adf", NSMA[: NSMA.index(end)].encode()))


def test_a_prefix_counts_from_a_specifications_folder_and_is_never_followed_from_a_saved_layout():
    Path("job").mkdir()
    Path("job/a@1.csv").write_text("10,12\n30,9\n")
    Path("job/a.toml").write_text('mask = "dBi:a@1.csv"')
    given = spec_file.merge_with_file({"spec": "job/a.toml"}, "design")["mask"]
    assert adsrepo.analyze("1101011", mask=given, scan_range=0).requirements == {"mask": GAINS}
    with pytest.raises(adsrepo.InputError, match="not in the form that adsrepo writes"):
        adsrepo.analyze(f"x_wavelengths,required_mask\n0,{given}\n0.5,{given}\n")


def test_a_mangled_file_gives_a_mask_or_an_input_error():
    texts = [NSMA, *(text for _, text, _ in REFUSED), (BROUGHT / "rpe_two_sided.csv").read_text()]
    insertions = [*'0-.,;:# \n"e/', "", "1e400", "nan"]
    for text in mangled_texts(texts, 150, np.random.default_rng(0), insertions, within=400):
        with suppress(adsrepo.InputError):
            mask, _ = mask_in(text)
            assert reader.read(mask.text, []) == mask


@pytest.mark.parametrize("first_row", ["3°;-22,\t dB", "(3);(22)"])
def test_a_damaged_first_row_is_not_passed_over_as_a_title_or_a_header(first_row):
    with pytest.raises(adsrepo.InputError, match="line 1 "):
        reader.read(Upload("a.csv", f"{first_row}\n8°;-25 dB\n20°;-30 dB".encode()), [])
