"""A pattern for each element: held to a direct sum, and to nec2c's own pattern of the whole array."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import referee

import adsrepo

LAYOUT, WAVELENGTH = np.array([[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 1, 1], [1, 1, 0, 1]]), referee.LIGHT / 1e10
PLACES = np.pad(np.argwhere(LAYOUT), ((0, 0), (0, 1))) * WAVELENGTH / 2
TILTS = np.random.default_rng(0).normal(0, 0.3, (len(PLACES), 2, 2, 2)) @ [1, 1j]


def vectors(toward, hertz):
    """The field of each element in each direction, in x, y and z: two short dipoles, each with a tilt."""
    shares = [1, 0.3j] * (1 + np.einsum("dc,npc->dnp", toward[:, :2], TILTS) * (1 + (hertz > 1.05e10)))
    moments = np.pad(shares, ((0, 0), (0, 0), (0, 1))) * (1.3 + toward[:, 2, None, None])
    return moments - np.einsum("dnc,dc->dn", moments, toward)[..., None] * toward[:, None]


def write_table(places, names, name="table.txt"):
    rows = [f"A[1,{i}]cell:1 {names[i]} {x:.16e} {y:.16e} {z:.16e}" for i, (x, y, z) in enumerate(places)]
    Path(name).write_text("Source Name   File Name   X   Y   Z\n" + "\n".join(rows[::-1]) + "\n")


def write_fields(places=PLACES, *, from_origin=False, spans=((0, 180, 19), (-180, 180, 37))):
    theta, phi = (own.ravel() for own in np.meshgrid(*(np.linspace(*own) for own in spans), indexing="ij"))
    toward = referee.directions(theta, phi)
    bases = np.stack([referee.directions(theta + 90, phi), referee.directions(90, phi + 90)], axis=1)
    texts = ["".join("{} {} {}\n".format(*own) for own in spans) + "Frequencies 2\n"] * len(places)
    for hertz in (1e10, 1.1e10):
        phases = np.exp(2j * np.pi * hertz / referee.LIGHT * toward @ places.T * from_origin)
        fields = np.einsum("dnc,dpc,dn->ndp", vectors(toward, hertz), bases, phases).copy().view(float)
        for i, own in enumerate(fields):
            texts[i] += f"Frequency {hertz}\n" + "%.6g %.6g %.6g %.6g\n" * len(own) % tuple(own.ravel())
    for i, text in enumerate(texts):
        Path(f"e_{i}.ffd").write_text(text)
    write_table(places, [f"e_{i}" for i in range(len(places))])


def judge(amplitudes=1.0):
    return referee.Array(PLACES, np.ones(len(PLACES)) * amplitudes, False, embedded=vectors)


@pytest.mark.parametrize(
    ("how", "said"),
    [
        ({}, "each place"),
        ({"from_origin": True, "places": PLACES + np.array([0.1, -0.04, 0.01])}, "the origin"),
        ({"spans": ((-180, 180, 37), (0, 180, 19))}, "each place"),
    ],
)
def test_the_pattern_is_the_sum_of_the_elements_fields(cli, how, said):
    write_fields(**how)
    made = adsrepo.analyze(LAYOUT, frequency="10GHz", scan=(25, 70), scan_range=25, element="table.txt")
    part, (level, directivity, width, _) = made.subarrays[0], judge().figures([(25, 70)], 1e10)[0]
    assert (part.psl_db.first_null, part.directivity_dbi, part.hpbw_deg) == pytest.approx(
        (level, directivity, width), abs=0.02
    )
    adsrepo.save(made, "a.json")
    assert f"phases referred to {said}" in " ".join(cli("analyze", "a.json").out.split())


def test_a_range_a_band_and_a_pair_of_subarrays():
    write_fields()
    lines = [f"{x},{y},{1 + (i in (2, 7, 9))}" for i, (x, y, _) in enumerate(PLACES)]
    Path("pair.csv").write_text("\n".join(["x_m,y_m,subarray", *lines]))
    options = {"frequency": "10GHz", "band": "10GHz..11GHz", "scan_range": 30, "element": "table.txt"}
    case = adsrepo.analyze("pair.csv", **options).subarrays[0].worst_case
    rows = judge(~np.isin(np.arange(len(PLACES)), (2, 7, 9))).over(
        30, (0, 0), [1e10, 1.05e10, 1.0501e10, 1.1e10]
    )
    assert (case.psl_db, case.directivity_dbi) == pytest.approx((rows[:, 0].max(), rows[:, 1].min()), abs=0.1)


def test_what_does_not_fit_is_refused_by_name():
    write_fields()
    given = {"element": "table.txt", "frequency": "10GHz"}

    def refused(cause, **options):
        with pytest.raises(adsrepo.InputError, match=cause):
            adsrepo.analyze(LAYOUT, **given | options)

    refused("add --frequency", frequency=None)
    refused("are not those of the layout's 11 elements", spacing=0.55)
    refused("hold the coupling already", coupling="dipole")
    with pytest.raises(adsrepo.InputError, match="for one layout as it stands"):
        adsrepo.design("4x4", **given)
    Path("e_3.ffd").write_text("theta,gain_db,frequency_ghz\n0,0,10\n45,-3,10\n90,-9,10\n")
    refused("e_3.ffd: it has no phases")
    Path("e_3.ffd").unlink()
    refused("'e_3' is not in its folder")


@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.parametrize(("shape", "k", "scan"), [(15, 8, (35, 0)), ("4x4", 10, (30, 40))])
def test_the_loop_with_nec2c_closes(shape, k, scan):
    """Our deck is run once for each dipole, with that alone driven; then whole, and steered."""
    made = adsrepo.design(shape, k=k, frequency="300MHz", coupling="dipole", scan=scan, solver="nec")
    adsrepo.save(made, "whole.nec")
    structure = re.sub(r"(?m)^(EX|RP|EN).*\n", "", Path("whole.nec").read_text())
    for i in range(k):
        Path("one.nec").write_text(f"{structure}EX 0 {i + 1} 6 0 1 0\nRP 0 37 48 1000 0 0 5 7.5\nEN\n")
        subprocess.run(["nec2c", "-ione.nec", f"-oe_{i}.out"], check=True, timeout=60)
    write_table(np.pad(made.subarrays[0].positions_m, ((0, 0), (0, 1))), [f"e_{i}" for i in range(k)])
    ours = adsrepo.analyze(made, element="table.txt", coupling="none", scan_range=scan[0]).subarrays[0]
    theirs = made.subarrays[0].solver
    assert (ours.psl_db.first_null, ours.directivity_dbi) == pytest.approx(
        (theirs.psl_db, theirs.gain_dbi), abs=0.05
    )
    assert abs(made.subarrays[0].ideal.psl_db.first_null - theirs.psl_db) > 0.1
