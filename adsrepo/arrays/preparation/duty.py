"""From the options to a Duty."""

from adsrepo import limits, phrases, units
from adsrepo.arrays.physics.conditions import OperatingConditions
from adsrepo.arrays.physics.excitation_errors import ExcitationErrors
from adsrepo.arrays.spec.arrays import ArrayOptions
from adsrepo.errors import InputError, excerpt


def duty_of(options: ArrayOptions, line_deg: float | None) -> OperatingConditions:
    """For a line with that azimuth, or for a plane."""
    scan = _scan(options, line_deg)
    most = (
        None if options.scan_range is None else limits.real_number(options.scan_range, "--scan-range", 0, 90)
    )
    if most and abs(scan[0]) > most:
        raise InputError(f"--scan {scan[0]:g} lies outside --scan-range {most:g}")
    ends, hertz = units.band(options.band), options.wave.frequency_hz or 1
    if ends and not ends[0] * (1 - 1e-9) <= hertz <= ends[1] * (1 + 1e-9):
        span = " to ".join(map(phrases.frequency, ends))
        raise InputError(f"the frequency {phrases.frequency(hertz)} lies outside --band, which is {span}")
    return OperatingConditions(scan, most, ends and (ends[0] / hertz, ends[1] / hertz), _errors(options))


def _scan(options: ArrayOptions, line_deg: float | None) -> tuple[float, float]:
    given = units.parts(0 if options.scan is None else options.scan, "--scan", ",")
    angles = [limits.real_number(a, "--scan", -most, most) for a, most in zip(given, (90, 360), strict=False)]
    theta, azimuth = (*angles, line_deg or 0.0)[:2]
    if line_deg is None:
        return theta, azimuth
    turn = round(azimuth - line_deg, 3)
    if turn % 180 and theta:
        raise InputError("a line steers only in the plane through its axis; give --scan one angle")
    return -theta if turn % 360 and theta else theta, line_deg if theta else 0.0


def _errors(options: ArrayOptions) -> ExcitationErrors | None:
    failures, bits, trials = options.failures, options.phase_bits, options.trials
    if all(value is None for value in (failures, options.amplitude_error, options.phase_error, bits)):
        if trials is not None:
            raise InputError("--trials has an effect only with errors, such as --failures or --phase-error")
        return None
    is_share = isinstance(failures, str) and failures.strip().endswith("%")
    dead = limits.real_number(
        0 if failures is None else str(failures).strip().removesuffix("%"), "--failures", 0
    )
    if not is_share and dead % 1 and dead > 1:
        raise InputError(f"--failures is a count or a share such as 5%, not {excerpt(failures)}")
    return ExcitationErrors(
        0 if is_share else int(dead),
        dead / 100 if is_share else dead * (dead < 1),
        units.suffixed(options.amplitude_error or 0, "db", "--amplitude-error", 0, 20),
        units.suffixed(options.phase_error or 0, "deg", "--phase-error", 0, 180),
        None if bits is None else limits.whole_number(bits, "--phase-bits", 1, 32),
        limits.whole_number(
            ExcitationErrors.trials if trials is None else trials, "--trials", 1, limits.TRIALS
        ),
        limits.whole_number(options.seed, "--seed", 0),
    )
