"""A Touchstone file, as the scattering matrices of an array's ports with one resistance at all of them."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adsrepo import limits
from adsrepo.arrays.physics.coupling.scattering import Scattering
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError
from adsrepo.io import encoding, foreign, sources
from adsrepo.io.touchstone import text
from adsrepo.io.touchstone.text import Header
from adsrepo.phrases import frequency
from adsrepo.vectors import Floats

_NOISE, _MOST_GAIN = 1.02, 2.0
"""Of a wave's amplitude: from one port or all in phase, and under the worst drive. The errors of a measured
or modelled matrix add up over its ports in the second, which may be far from any beam."""
_UNLIKE = 3
"""Ports so many times off the option line's resistance, as waveguides are, were never meant for it."""


def _loads(header: Header, references: NDArray) -> float:
    """Z and Y under `R 1` are in plain ohms and siemens, and say nothing of the loads."""
    stated, middle = header.ohms[0], float(np.median(abs(references)))
    if header.kind != "s" and stated == 1 == middle:
        return 50.0
    if np.allclose(references, references.flat[0].real, rtol=1e-6):
        return float(references.flat[0].real)
    return middle if (abs(np.log(abs(references) / stated)) > np.log(_UNLIKE)).all() else stated


def _scattering(header: Header, parsed: Any) -> tuple[NDArray, float, list[str]]:
    from skrf import network

    matrices, references = np.asarray(parsed.s, complex), np.asarray(parsed.z0, complex)
    if len(header.ohms) > 1 or (header.kind != "s" and parsed.has_hfss_port_impedances):
        references = np.broadcast_to(np.array(header.ohms, complex), matrices.shape[:2]).copy()
    if references.shape != matrices.shape[:2]:
        raise InputError("it is cut off, or lacks the port impedances of some frequency")
    if not np.isfinite(references).all() or references.real.min() <= 0 or min(header.ohms) <= 0:
        raise InputError("its reference resistances must be above 0")
    if header.kind in "hg" and header.ports != 2:
        raise InputError(f"{header.kind.upper()} parameters are for two ports only")
    if header.kind != "s":
        matrices = getattr(network, f"{header.kind}2s")(matrices, 1 if header.is_normalised else references)
    if np.allclose(references, ohms := _loads(header, references), rtol=1e-6):
        return matrices, ohms, []
    low, high = (f"{end:.4g}" for end in (abs(references).min(), abs(references).max()))
    span = " to ".join(dict.fromkeys((low, high)))
    waves = getattr(parsed, "s_def", None) or "power"
    note = f"Its ports, of {span} Ω, were renormalised to feeds and loads of {ohms:.4g} Ω."
    return network.renormalize_s(matrices, references, ohms, "power", waves), ohms, [note]


def _on_gain(hertz: Floats, matrices: NDArray) -> list[str]:
    """The largest singular value is approached from below, by power iteration."""
    waves = np.random.default_rng(0).normal(size=(*matrices.shape[:2], 1)).astype(complex)
    for _ in range(30):
        out = matrices @ (waves / np.maximum(1e-150, np.linalg.norm(waves, axis=1, keepdims=True)))
        waves = (out.conj().transpose(0, 2, 1) @ matrices).conj().transpose(0, 2, 1)
    in_phase = np.linalg.norm(matrices.sum(axis=2), axis=1) / np.sqrt(matrices.shape[1])
    plain = np.maximum(in_phase, np.linalg.norm(matrices, axis=1).max(axis=1))
    gains = np.maximum(plain, np.linalg.norm(out, axis=(1, 2)))
    said = (
        f"at {frequency(hertz[gains.argmax()])} it can return {gains.max() ** 2:.3g} times the power put in"
    )
    if not (plain.max() <= _NOISE and gains.max() <= _MOST_GAIN):
        raise InputError(f"it has gain, so it is no passive array: {said}; check its option line")
    return [f"It is not passive under every drive: {said}. Check it."] * bool(gains.max() > _NOISE)


def load(source: sources.Source) -> Attachment:
    """Read a Touchstone file into memory."""
    return sources.attachment(source, limits.IMPORT_BYTES)


def read(source: sources.Source) -> tuple[Scattering, list[str]]:
    """Return the scattering matrices of a Touchstone file, and the notes on it."""
    file = load(source)
    name = sources.base_name(file)
    with sources.named(source), warnings.catch_warnings(action="ignore"):
        foreign.refuse(file.content, "a Touchstone file")
        header, parsed = text.parse(encoding.text_of(file.content), name)
        hertz = np.asarray(parsed.f, float)
        if not (abs(parsed.s) < 1e30).all() or not (np.diff([-1, *hertz, 1e18]) > 0).all():
            raise InputError("it must hold finite values at rising frequencies")
        try:
            matrices, ohms, notes = _scattering(header, parsed)
        except np.linalg.LinAlgError:
            raise InputError("it is no passive array: with its loads, its matrix is singular") from None
        notes += _on_gain(hertz, matrices)
    found = Scattering(file, name, hertz, matrices, ohms)
    return found, [f"{name}: {note}" for note in notes]
