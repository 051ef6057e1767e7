"""Once a layout has a size in metres, it keeps that size at any frequency."""

import shlex
import shutil

import numpy as np
import pytest

import adsrepo


def positions_m(result):
    """Return the positions of the first subarray, measured from the corner of its bounding box."""
    positions = result.subarrays[0].positions_wavelengths[:, :2] * result.wavelength_m
    return positions - positions.min(axis=0)


@pytest.fixture(scope="module")
def board(seeded, tmp_path_factory):
    catalogue = shutil.copy(seeded, tmp_path_factory.mktemp("board"))
    return adsrepo.design("4x4", spacing="5mm", frequency="28GHz", variants="shifts", db=catalogue)


@pytest.mark.parametrize("suffix", ["json", "csv", "npz", "mat", "nec", "tsv", "hfss"])
@pytest.mark.parametrize(
    "change",
    [{"frequency": "56GHz"}, {"wavelength": "20mm"}, {"frequency": "20kHz", "wave_speed": 343}],
    ids=str,
)
def test_a_saved_board_keeps_its_size(board, suffix, change):
    adsrepo.save(board, f"a.{suffix}")
    changed = adsrepo.analyze(f"a.{suffix}", **change)
    assert changed.spacing == pytest.approx([0.005 / changed.wavelength_m] * 2)
    assert positions_m(changed) == pytest.approx(positions_m(board), abs=1e-8)

    adsrepo.save(changed, "changed.json")
    restored = adsrepo.analyze("changed.json", frequency="28GHz", wave_speed=299792458)
    assert positions_m(restored) == pytest.approx(positions_m(board), abs=1e-8)


def test_scattered_positions_keep_their_size():
    original = adsrepo.analyze({"x_mm": [0, 90, 40, -60], "y_mm": [0, 20, 110, 80]}, frequency="2GHz")
    changed = adsrepo.analyze(original, frequency="3GHz")
    assert positions_m(changed) == pytest.approx(positions_m(original), abs=1e-8)


@pytest.mark.parametrize(
    "options",
    [
        {"shape": 31},
        {"aperture": "circle:4", "keep_out": "circle:1@-1,0.5", "keep": "rectangle:2x1cm@3cm,0"},
        {"aperture": "ellipse:12x9cm", "lattice": "triangular", "keep_out": "circle:2cm@1,0"},
        {"aperture": "4x3", "keep_out": "circle:1"},
    ],
    ids=str,
)
def test_a_design_from_another_keeps_its_size_and_so_does_its_command(cli, options):
    original = adsrepo.design(frequency="10GHz", variants="shifts", **options)
    changed = adsrepo.design(from_=original, frequency="8GHz", variants="none")
    assert positions_m(changed) == pytest.approx(positions_m(original), abs=1e-8)

    repeated = cli(*shlex.split(changed.command)[1:], "--json").json
    positions = np.array(repeated["subarrays"][0]["positions_wavelengths"])
    assert positions == pytest.approx(changed.subarrays[0].positions_wavelengths)


def test_a_layout_in_wavelengths_alone_takes_its_size_from_the_frequency():
    assert adsrepo.analyze(adsrepo.design(31), frequency="56GHz").spacing == (0.5,)
