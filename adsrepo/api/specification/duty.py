"""From the options to a Duty."""

from adsrepo.arrays.duty import Duty
from adsrepo.arrays.errors import Errors
from adsrepo.base import limits, units
from adsrepo.base.errors import InputError, excerpt
from adsrepo.options.arrays import ArrayOptions
from adsrepo.wording import phrases


def duty_of(options: ArrayOptions, line_deg: float | None) -> Duty:
    """For a line with that azimuth, or for a plane."""
    scan = _scan(options, line_deg)
    most = None if options.scan_range is None else limits.real(options.scan_range, "--scan-range", 0, 90)
    if most and abs(scan[0]) > most:
        raise InputError(f"--scan {scan[0]:g} lies outside --scan-range {most:g}")
    ends, hertz = units.band(options.band), options.wave.frequency_hz or 1
    if ends and not ends[0] * (1 - 1e-9) <= hertz <= ends[1] * (1 + 1e-9):
        span = " to ".join(map(phrases.frequency, ends))
        raise InputError(f"the frequency {phrases.frequency(hertz)} lies outside --band, which is {span}")
    return Duty(scan, most, ends and (ends[0] / hertz, ends[1] / hertz), _errors(options))


def _scan(options: ArrayOptions, line_deg: float | None) -> tuple[float, float]:
    given = units.parts(0 if options.scan is None else options.scan, "--scan", ",")
    angles = [limits.real(a, "--scan", -most, most) for a, most in zip(given, (90, 360), strict=False)]
    theta, azimuth = (*angles, line_deg or 0.0)[:2]
    if line_deg is None:
        return theta, azimuth
    turn = round(azimuth - line_deg, 3)
    if turn % 180 and theta:
        raise InputError("a line steers only in the plane through its axis; give --scan one angle")
    return -theta if turn % 360 and theta else theta, line_deg if theta else 0.0


def _errors(options: ArrayOptions) -> Errors | None:
    failures, bits, trials = options.failures, options.phase_bits, options.trials
    if all(value is None for value in (failures, options.amplitude_error, options.phase_error, bits)):
        if trials is not None:
            raise InputError("--trials has an effect only with errors, such as --failures or --phase-error")
        return None
    is_share = isinstance(failures, str) and failures.strip().endswith("%")
    dead = limits.real(0 if failures is None else str(failures).strip().removesuffix("%"), "--failures", 0)
    if not is_share and dead % 1 and dead > 1:
        raise InputError(f"--failures is a count or a share such as 5%, not {excerpt(failures)}")
    return Errors(
        0 if is_share else int(dead),
        dead / 100 if is_share else dead * (dead < 1),
        units.suffixed(options.amplitude_error or 0, "db", "--amplitude-error", 0, 20),
        units.suffixed(options.phase_error or 0, "deg", "--phase-error", 0, 180),
        None if bits is None else limits.whole(bits, "--phase-bits", 1, 32),
        limits.whole(Errors.trials if trials is None else trials, "--trials", 1, limits.TRIALS),
        limits.whole(options.seed, "--seed", 0),
    )
