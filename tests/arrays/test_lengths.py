"""Once a layout has lengths it keeps them, whatever the frequency."""

import shlex

import numpy as np
import pytest

import adsrepo


def metres(array):
    places = array.subarrays[0].positions_wavelengths[:, :2] * array.wavelength_m
    return places - places.min(axis=0)


@pytest.mark.parametrize("suffix", ["json", "csv", "npz", "mat", "nec", "tsv", "hfss"])
@pytest.mark.parametrize(
    "change", [{"frequency": "56GHz"}, {"wavelength": "20mm"}, {"frequency": "20kHz", "wave_speed": 343}]
)
def test_a_saved_board_keeps_its_size(suffix, change):
    made = adsrepo.design("8x8", spacing="5mm", frequency="28GHz")
    adsrepo.save(made, f"a.{suffix}")
    read = adsrepo.analyze(f"a.{suffix}", **change)
    assert read.spacing == pytest.approx([0.005 / read.wavelength_m] * 2)
    assert metres(read) == pytest.approx(metres(made), abs=1e-8)
    adsrepo.save(read, "again.json")
    assert metres(adsrepo.analyze("again.json", frequency="28GHz", wave_speed=299792458)) == pytest.approx(
        metres(made), abs=1e-8
    )


def test_so_do_scattered_positions():
    first = adsrepo.analyze({"x_mm": [0, 90, 40, -60], "y_mm": [0, 20, 110, 80]}, frequency="2GHz")
    assert metres(adsrepo.analyze(first, frequency="3GHz")) == pytest.approx(metres(first), abs=1e-8)


@pytest.mark.parametrize(
    "options",
    [
        {"shape": 31},
        {"aperture": "circle:4", "keep_out": "circle:1@-1,0.5", "keep": "rectangle:2x1cm@3cm,0"},
        {"aperture": "ellipse:12x9cm", "lattice": "triangular", "keep_out": "circle:2cm@1,0"},
        {"aperture": "4x3", "keep_out": "circle:1"},
    ],
)
def test_so_does_a_design_that_goes_on_from_one_and_its_command(cli, options):
    made = adsrepo.design(frequency="10GHz", **options)
    again = adsrepo.design(from_=made, frequency="8GHz", variants="none")
    assert metres(again) == pytest.approx(metres(made), abs=1e-8)
    repeated = cli(*shlex.split(again.command)[1:], "--json").json["subarrays"][0]
    assert np.array(repeated["positions_wavelengths"]) == pytest.approx(
        again.subarrays[0].positions_wavelengths
    )


def test_a_layout_in_wavelengths_alone_takes_its_size_from_the_frequency():
    assert adsrepo.analyze(adsrepo.design(31), frequency="56GHz").spacing == (0.5,)
