"""The MATLAB script, run by a small interpreter, with the toolbox's objects as its help describes them."""

import re
from pathlib import Path

import numpy as np
import pytest

import adsrepo

LIGHT = 299_792_458.0
STATEMENT = re.compile(r"\s*(\w+) = (\[[^\]]*\]|.*);")


def matrix(text):
    return np.array([row.split() for row in re.split(r"[;\n]", text.strip())], float)


def named(*pairs):
    return dict(zip(pairs[::2], pairs[1::2], strict=True))


class Phased:
    """An element is its field toward unit vectors. The cosine's is cos(az)^m cos(el)^n, in front only."""

    ConformalArray = staticmethod(named)

    @staticmethod
    def IsotropicAntennaElement(x, y, z):
        return np.ones_like(x)

    @staticmethod
    def CosineAntennaElement(*pairs):
        m, n = named(*pairs)["CosinePower"].ravel()
        return lambda x, y, z: np.maximum(0, np.cos(np.arctan2(y, x))) ** m * np.hypot(x, y) ** n


def run(script):
    """The variables that the script leaves. Each statement is put into Python's spelling."""
    code = re.sub(r"%.*", "", script).replace("...\n", " ")
    assert STATEMENT.sub("", code).strip() == ""
    known, variables = {"exp": np.exp, "pi": np.pi, "phased": Phased, "matrix": matrix}, {}
    for name, text in STATEMENT.findall(code):
        text = re.sub(r"\[([^\]]*)\]", lambda m: f"matrix({m[1]!r})", text)
        text = re.sub(r"\(:, (\d)(?::(\d))?\)", lambda m: f"[:, {int(m[1]) - 1}:{m[2] or m[1]}]", text)
        text = re.sub(r"(?<=\d)i\b", "j", text.replace(".'", ".T").replace(".*", "*"))
        variables[name] = eval(text, {"__builtins__": {}} | known, variables)
    return variables


def toward(theta_deg, azimuth_deg):
    theta, azimuth = np.radians(np.broadcast_arrays(theta_deg, azimuth_deg))
    return np.array([np.sin(theta) * np.cos(azimuth), np.sin(theta) * np.sin(azimuth), np.cos(theta)])


def response(variables, directions):
    """The array factor and the element's field. Our x, y and z are MATLAB's y, z and x."""
    array, directions = variables["array"], directions[[2, 0, 1]]
    assert array["ElementNormal"].tolist() == [[0], [0]]  # azimuth and elevation: along +x
    wavenumber = 2 * np.pi * variables["frequency"] / variables.get("propagationSpeed", LIGHT)
    factor = array["Taper"].ravel() @ np.exp(1j * wavenumber * array["ElementPosition"].T @ directions)
    return abs(factor), array["Element"](*directions)


HEIGHTS = dict(zip(("x_m", "y_m", "z_m"), np.random.default_rng(2).uniform(0, 0.6, (3, 12)), strict=True))
PAIR = {"shape": 19, "interleave": True, "element_cos": (2, 0.5), "frequency": "3GHz"}
CASES = {
    "line": (adsrepo.design, {"shape": 23, "taper": "taylor:25", "frequency": "10GHz"}, (25, 0), 1, 0),
    "plane": (adsrepo.design, {"shape": "5x7", "k": 17, "frequency": "2.4GHz"}, (30, 60), 1, 0),
    "first of a pair": (adsrepo.design, PAIR, (-20, 0), 1, 2),
    "second of a pair": (adsrepo.design, PAIR, (-20, 0), 2, 0.5),
    "sound": (adsrepo.design, {"shape": 13, "k": 4, "frequency": "2kHz", "wave_speed": 343}, (40, 0), 1, 0),
    "heights": (lambda **more: adsrepo.analyze(HEIGHTS, **more), {"frequency": "1GHz"}, (20, 30), 1, 0),
}


@pytest.mark.parametrize("case", CASES)
def test_the_script_forms_the_beam_of_the_design(case):
    make, options, scan, subarray, exponent = CASES[case]
    made = make(scan=scan, **options)
    adsrepo.save(made, "a.m", subarray=subarray)
    variables, part = run(Path("a.m").read_text()), made.subarrays[subarray - 1]
    # All the elements add in phase toward the scan, so no direction has more.
    assert response(variables, toward([scan[0]], scan[1]))[0] == pytest.approx([part.weights.sum()])
    directions = toward(*np.random.default_rng(3).uniform([0, 0], [89, 360], (200, 2)).T)
    offsets = (directions - toward(*scan)[:, None])[: part.positions_wavelengths.shape[1]]
    factor, element = response(variables, directions)
    assert factor == pytest.approx(
        abs(part.weights @ np.exp(2j * np.pi * part.positions_wavelengths @ offsets)), abs=1e-7
    )
    assert element == pytest.approx(directions[2] ** exponent)


@pytest.mark.parametrize("element", [None, "isotropic", "patch", "dipole"])
def test_the_script_says_when_its_element_is_not_the_designs(element):
    adsrepo.save(adsrepo.analyze("1101000", frequency="1GHz", element=element), "a.m")
    assert ("stand-in" in Path("a.m").read_text()) == (element in ("patch", "dipole"))
