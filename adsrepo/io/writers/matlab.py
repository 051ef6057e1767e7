"""A MATLAB script for `phased.ConformalArray`. Its broadside is +x, so our x, y and z are its y, z and x."""

from adsrepo.arrays.results.analysis import Analysis, model_of
from adsrepo.io.writers import comments
from adsrepo.io.writers.excitation import Excitation


def render(array: Analysis, subarray: int) -> bytes:
    antenna = model_of(array.subarrays[subarray])[0]
    m = antenna.element.exponent
    element = f"phased.CosineAntennaElement('CosinePower', [{m:.12g} {m:.12g}])"
    lacks = ["The element below is a stand-in: put yours in its place."] * bool(antenna.element.option)
    lines = [
        # A line of just "%{" would open a block comment, and "%#" is a pragma: the space rules out both.
        *(f"% {text}" for text in comments.lines(array, subarray, *lacks)),
        f"frequency = {array.subarrays[subarray].frequency_hz:.15g};  % Hz",
        *([f"propagationSpeed = {array.wave_speed:.15g};  % m/s"] if array.wave_speed else []),
        "% x, y and z in metres, amplitude, phase in degrees",
        "elements = [",
        *(
            "  " + " ".join(f"{value:.12g}" for value in (z, x, y, *rest))
            for x, y, z, *rest in Excitation.of(array, subarray).rows()
        ),
        "];",
        "positions = elements(:, 1:3).';",
        "weights = elements(:, 4) .* exp(1i * pi / 180 * elements(:, 5));",
        f"element = {element if m else 'phased.IsotropicAntennaElement'};",
        "array = phased.ConformalArray('Element', element, 'ElementPosition', positions, ...",
        "    'ElementNormal', [0; 0], 'Taper', weights);",
    ]
    return "".join(line + "\n" for line in lines).encode()
