"""The MATLAB script, run by a small interpreter, with the toolbox's objects as its help describes them."""

import re
from pathlib import Path

import numpy as np
import pytest

import adsrepo

pytestmark = pytest.mark.filterwarnings("ignore:The file drives")

SPEED_OF_LIGHT = 299_792_458.0
ASSIGNMENT = re.compile(r"\s*(\w+) = (\[[^\]]*\]|.*);")


def parse_matrix(text):
    return np.array([row.split() for row in re.split(r"[;\n]", text.strip())], float)


def name_value_pairs(*arguments):
    return dict(zip(arguments[::2], arguments[1::2], strict=True))


class Phased:
    """The toolbox's package. An array is its properties, and an element is its field toward unit vectors."""

    ConformalArray = staticmethod(name_value_pairs)

    @staticmethod
    def IsotropicAntennaElement(x, y, z):
        return np.ones_like(x)

    @staticmethod
    def CosineAntennaElement(*arguments):
        """Return the field cos(azimuth)^m cos(elevation)^n, which is 0 behind the element."""
        m, n = name_value_pairs(*arguments)["CosinePower"].ravel()
        return lambda x, y, z: np.maximum(0, np.cos(np.arctan2(y, x))) ** m * np.hypot(x, y) ** n


def column_slice(match):
    """Translate `(:, 4)` or `(:, 1:3)`."""
    first = int(match[1])
    last = int(match[2] or first)
    return f"[:, {first - 1}:{last}]"


def to_python(expression):
    expression = re.sub(r"\[([^\]]*)\]", lambda match: f"matrix({match[1]!r})", expression)
    expression = re.sub(r"\(:, (\d)(?::(\d))?\)", column_slice, expression)
    expression = expression.replace(".'", ".T").replace(".*", "*")
    return re.sub(r"(?<=\d)i\b", "j", expression)


def run_script(script):
    """Return the variables that a script leaves. It must hold nothing but assignments and comments."""
    code = re.sub(r"%.*", "", script).replace("...\n", " ")
    assert ASSIGNMENT.sub("", code).strip() == ""
    built_ins = {"__builtins__": {}, "exp": np.exp, "pi": np.pi, "phased": Phased, "matrix": parse_matrix}
    variables = {}
    for name, expression in ASSIGNMENT.findall(code):
        variables[name] = eval(to_python(expression), built_ins, variables)
    return variables


def unit_vectors(theta_deg, azimuth_deg):
    theta, azimuth = np.radians(np.broadcast_arrays(theta_deg, azimuth_deg))
    return np.array([np.sin(theta) * np.cos(azimuth), np.sin(theta) * np.sin(azimuth), np.cos(theta)])


def response(variables, directions):
    """Return the size of the array factor, and the element's field, toward directions in our own frame."""
    array = variables["array"]
    assert array["ElementNormal"].tolist() == [[0], [0]]  # This azimuth and elevation are along +x.
    matlab_directions = directions[[2, 0, 1]]
    wavenumber = 2 * np.pi * variables["frequency"] / variables.get("propagationSpeed", SPEED_OF_LIGHT)
    phases = wavenumber * array["ElementPosition"].T @ matlab_directions
    return abs(array["Taper"].ravel() @ np.exp(1j * phases)), array["Element"](*matlab_directions)


def assert_script_forms_the_beam(array, number=1, exponent=0):
    adsrepo.save(array, "a.m", subarray=number)
    variables = run_script(Path("a.m").read_text())
    subarray = array.subarrays[number - 1]

    # All the elements add in phase toward the scan, so no direction has more.
    beam = unit_vectors(*array.scan_deg)[:, None]
    peak, _ = response(variables, beam)
    assert peak == pytest.approx([subarray.weights.sum()])

    directions = unit_vectors(*np.random.default_rng(3).uniform([0, 0], [89, 360], (200, 2)).T)
    positions = subarray.positions_wavelengths
    offsets = (directions - beam)[: positions.shape[1]]
    expected = abs(subarray.weights @ np.exp(2j * np.pi * positions @ offsets))
    array_factor, element_field = response(variables, directions)
    assert array_factor == pytest.approx(expected, abs=1e-7)
    assert element_field == pytest.approx(directions[2] ** exponent)


@pytest.mark.parametrize(
    "options",
    [
        {"shape": 23, "taper": "taylor:25", "frequency": "10GHz", "scan": 25},
        {"shape": "5x7", "k": 17, "frequency": "2.4GHz", "scan": (30, 60)},
        {"shape": 13, "k": 4, "frequency": "2kHz", "wave_speed": 343, "scan": 40},
    ],
    ids=["line", "plane", "sound"],
)
def test_the_script_forms_the_beam_of_the_design(options):
    array = adsrepo.design(**options)
    assert array.scan_deg[0] == np.ravel(options["scan"])[0]
    assert_script_forms_the_beam(array)


def test_the_script_forms_the_beam_of_either_subarray_with_its_element():
    pair = adsrepo.design(19, interleave=True, element_cos=(2, 0.5), frequency="3GHz", scan=-20)
    assert_script_forms_the_beam(pair, number=1, exponent=2)
    assert_script_forms_the_beam(pair, number=2, exponent=0.5)


def test_the_script_forms_the_beam_of_elements_at_different_heights():
    x, y, z = np.random.default_rng(2).uniform(0, 0.6, (3, 12))
    array = adsrepo.analyze({"x_m": x, "y_m": y, "z_m": z}, frequency="1GHz", scan=(20, 30))
    assert_script_forms_the_beam(array)


@pytest.mark.parametrize("element", [None, "isotropic", "patch", "dipole"])
def test_the_script_says_when_its_element_is_not_the_designs(element):
    adsrepo.save(adsrepo.analyze("1101000", frequency="1GHz", element=element), "a.m")
    assert ("stand-in" in Path("a.m").read_text()) == (element in ("patch", "dipole"))
