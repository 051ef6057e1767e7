"""A MATLAB script that builds a `phased.ConformalArray`.

MATLAB's broadside is +x, so our x, y and z are its y, z and x.
"""

from adsrepo.arrays.results.analysis import Analysis
from adsrepo.io.solvers import comments
from adsrepo.io.solvers.excitation import Excitation


def render(array: Analysis, driven_index: int) -> bytes:
    """Write the script. An element other than cos^m is replaced by an isotropic one, with a comment."""
    excitation = Excitation.of(array, driven_index)
    element = excitation.driven.element
    remarks = []
    if element.option:
        remarks.append("The element below is a stand-in: put yours in its place.")
    if element.exponent:
        power = f"{element.exponent:.12g}"
        element_object = f"phased.CosineAntennaElement('CosinePower', [{power} {power}])"
    else:
        element_object = "phased.IsotropicAntennaElement"

    # A line of just "%{" would open a block comment, and "%#" is a pragma. The space rules out both.
    lines = [f"% {line}" for line in comments.describe(array, driven_index, remarks)]
    lines.append(f"frequency = {array.subarrays[driven_index].frequency_hz:.15g};  % Hz")
    if array.wave_speed:
        lines.append(f"propagationSpeed = {array.wave_speed:.15g};  % m/s")
    lines.append("% x, y and z in metres, amplitude, phase in degrees")
    lines.append("elements = [")
    for x, y, z, amplitude, phase_deg in excitation.rows():
        lines.append(f"  {z:.12g} {x:.12g} {y:.12g} {amplitude:.12g} {phase_deg:.12g}")
    lines += [
        "];",
        "positions = elements(:, 1:3).';",
        "weights = elements(:, 4) .* exp(1i * pi / 180 * elements(:, 5));",
        f"element = {element_object};",
        "array = phased.ConformalArray('Element', element, 'ElementPosition', positions, ...",
        "    'ElementNormal', [0; 0], 'Taper', weights);",
    ]
    return "".join(line + "\n" for line in lines).encode()
