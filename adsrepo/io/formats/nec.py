"""A NEC-2 deck. Each source is an element, at the middle of its segment, with its voltage as the weight."""

import re
from collections import defaultdict
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np

from adsrepo import limits
from adsrepo.errors import InputError
from adsrepo.io.item import Found, Hints, Note, unused
from adsrepo.io.tables import layout
from adsrepo.io.tables.table import Column, Table

_HARMLESS = {"CM", "CE", "GE", "RP", "EN", "XQ", "PT", "PQ", "EK"}
_UNREAD = {"GM", "GX", "GR", "GA", "GH", "GF", "SY"}
"""These move or make wires, so leaving them out would give another array."""
_FIGURES = 6
"""A card has 80 columns, so the ends of a wire may be written to so few figures."""
_SETTING = re.compile(r"(?m)^CM adsrepo (\w{1,30})(\+\d+)? = (\S{1,40})\s*$")
_PORT = re.compile(r"(?m)^CM adsrepo wire (\d{1,9}) is port (\d{1,9})\s*$")

Card = tuple[int, list[float]]


def recognises(text: str, _: Hints) -> bool:
    return bool(re.match(r"\s*(?:C[ME]|GW)\b", text[:100]) and re.search(r"(?m)^GW[ ,\t]", text[:100_000]))


def _cards(text: str) -> dict[str, list[Card]]:
    cards = defaultdict(list)
    for number, line in enumerate(text.split("\n"), 1):
        name = line.strip()[:2].upper()
        if name in _UNREAD:
            raise InputError(f"the {name} card on line {number} is not read; write each wire as a GW card")
        if name in ("GW", "GS", "EX", "FR"):
            fields = re.findall(r"[^\s,]+", re.split("['!#]", line.strip()[2:])[0])
            values = [
                limits.real_number(field, f"each field of the {name} card on line {number}", -1e15)
                for field in fields
            ]
            if len(values) < {"GW": 8, "GS": 3, "EX": 5, "FR": 5}[name]:
                raise InputError(f"the {name} card on line {number} is cut short")
            cards[name].append((number, [*values, 0.0]))
        elif name.isalpha() and name not in _HARMLESS:
            cards[name].append((number, []))
    return cards


def _segments(cards: dict[str, list[Card]]) -> dict[float, list[tuple[int, np.ndarray]]]:
    """For each tag its wires, as their segment counts and ends in metres. The tag 0 has all wires."""
    wires, scales = defaultdict(list), cards.pop("GS", [])
    for line, (tag, count, *rest) in cards.pop("GW"):
        scale = np.prod([fields[2] for later, fields in scales if later > line])
        for key in {tag, 0.0}:
            wires[key].append((max(1, int(count)), scale * np.reshape(rest[:6], (2, 3))))
    return wires


def _middle(wires: list[tuple[int, np.ndarray]], segment: float) -> np.ndarray | None:
    for count, (start, end) in wires:
        if 1 <= segment <= count:
            return np.asarray(start + (end - start) * ((segment - 0.5) / count))
        segment -= count
    return None


def _settings(text: str) -> dict[str, str]:
    """Return the settings in our own comments. A long value goes on under its name with +1, +2 and so on."""
    encoded: dict[str, str] = {}
    for name, continuation, piece in _SETTING.findall(text):
        if continuation:
            encoded[name] = encoded.get(name, "") + piece
        else:
            encoded[name] = piece
    return {name: unquote(value) for name, value in encoded.items()}


def read(text: str, hints: Hints) -> Iterator[Found]:
    cards, rows, lines, lost = _cards(text), [], [], 0
    wires = _segments(cards)
    settings = _settings(text)
    port_of_wire = {int(tag): port for tag, port in _PORT.findall(text)}
    ports = []
    for line, (kind, tag, segment, _, real, imaginary, *_) in cards.pop("EX", []):
        if kind not in (0, 5):
            raise InputError(f"the EX card on line {line} is not a voltage source")
        if (middle := _middle(wires.get(tag, []), segment)) is None:
            lost += 1
            continue
        if not real and not imaginary:
            yield Note("A source of 0 V counts as off here, but nec2c drives it with 1 V; delete its card.")
        rows.append([*(f"{value + 0:.12g}" for value in middle.round(15)), repr(real), repr(imaginary)])
        lines.append(line)
        ports.append(port_of_wire.get(int(tag), ""))
    if not rows:
        raise InputError("the deck has no source on any wire")
    names = ("x_m", "y_m", "z_m", "re", "im")
    columns = [Column.named(name, cells) for name, cells in zip(names, zip(*rows, strict=True), strict=True)]
    columns += [Column.named(name, [value]) for name, value in settings.items()]
    if port_of_wire:
        columns.append(Column.named("port", ports))
    sweeps = cards.pop("FR", [(0, [0, 1, 0, 0, 299.8])])
    columns.append(Column.named("frequency_mhz", [repr(sweeps[0][1][4])]))
    if len(sweeps) > 1 or sweeps[0][1][1] > 1:
        yield Note("The deck's first frequency was taken; --frequency names another.")
    if lost:
        yield Note(f"Not used: {lost} of the sources, whose wires are missing.")
    if (idle := len(wires[0]) - len(rows)) > 0:
        yield Note(f"Not used: {idle} of the wires, which have no source.")
    if settings.get("coupling", "").startswith("dipole"):
        cards.pop("LD", None)  # our own, which that comment stands for
    yield from unused("card", sorted(cards))
    yield from layout.found_in(Table(columns, lines, figures=_FIGURES), hints)
