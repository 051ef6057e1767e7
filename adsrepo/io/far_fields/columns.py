"""A far field as a table: long, with a column for each angle, or wide, with a column for each cut."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from adsrepo.errors import InputError, excerpt
from adsrepo.io.far_fields import levels, meanings, sheet
from adsrepo.io.far_fields.levels import Level
from adsrepo.io.far_fields.meanings import Meaning
from adsrepo.io.far_fields.samples import Block, count_of
from adsrepo.io.far_fields.sheet import Sheet
from adsrepo.io.item import unused
from adsrepo.io.tables.table import QUANTITY
from adsrepo.vectors import Floats

recognises = sheet.recognises

_AXES = ("theta", "phi", "frequency")
_MOST_PATTERNS = 2000


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _renamed(table: Sheet, entries: Sequence[str]) -> list[Meaning]:
    """As --element-columns says: all in order, or some by name or number. A level named so is the pattern."""
    found, said = list(map(meanings.parse, table.headings)), dict[int, Meaning]()
    for place, entry in enumerate(entries):
        name, by_name, heading = entry.rpartition("=")
        if not by_name and len(entries) != len(found):
            raise InputError(f"it has {len(found)} columns, but --element-columns lists {len(entries)}")
        if not (meaning := meanings.parse(heading)).role:
            raise InputError(
                f"--element-columns does not know {excerpt(heading)}; use theta, phi, frequency_ghz, db, "
                "power_linear, field_linear or ignore, with any cut or polarisation as in db_phi90 or db_lhcp"
            )
        known = [{_squeezed(table.headings[at]), _squeezed(own.name)} for at, own in enumerate(found)]
        places = [at for at, names in enumerate(known) if _squeezed(name) in names] if name else [place]
        places = [int(name) - 1] if re.fullmatch(r"[0-9]{1,6}", name) else places
        if not places or not 0 <= places[0] < len(found):
            raise InputError(f"--element-columns names {excerpt(name)}, and there is no such column")
        for at in places:
            kept = {
                key: getattr(meaning, key) or getattr(found[at], key) for key in ("quantity", "component")
            }
            fixed = {**found[at].fixed, **meaning.fixed} if meaning.role == "level" else {}
            said[at] = replace(meaning, name=found[at].name, fixed=fixed, **kept)
    is_chosen = any(own.role == "level" for own in said.values())
    for at, own in enumerate(found):
        is_kin = any(own.component and own.component != one.component != "" for one in said.values())
        if at in said or (is_chosen and own.role in ("level", None) and not own.fixed and not is_kin):
            found[at] = said.get(at) or replace(own, role="other")
    return found


def _with_angle(table: Sheet, found: list[Meaning], notes: list[str]) -> list[Meaning]:
    """Two columns with no header are an angle and a level."""
    if any(own.role == "theta" or "theta" in map(str.lower, own.fixed) for own in found):
        return found
    if not any(table.headings) and len(found) == 2 and not found[0].role:
        notes.append("It has no header, and was read as a cut: the angle from broadside, and a level.")
        return [meanings.parse("theta"), found[1]]
    if not any(table.headings):
        example = ",".join(["theta", "phi", "db", *["ignore"] * len(found)][: min(len(found), 9)])
        raise InputError(
            f"its {len(found)} columns have no header; say what they hold, as in --element-columns {example}"
        )
    listed = ", ".join(excerpt(heading, 24) for heading in table.headings[:4])
    raise InputError(
        f"none of its columns ({listed}) is θ. Azimuth and elevation, or u and v, are not read; if one is "
        "the angle from broadside, name it as in --element-columns 1=theta"
    )


def _axes(table: Sheet, found: list[Meaning]) -> tuple[dict[str, Floats], list[int]]:
    """In degrees and hertz, and their columns. Angles that end within 2π cannot be degrees."""
    places: dict[str, int] = {}
    for at, own in sorted(enumerate(found), key=lambda pair: "ang" in pair[1].name.lower()):
        if own.role in _AXES:
            places.setdefault(own.role, at)
    values = {role: table.numbers(at) for role, at in places.items()}
    if not all(np.isfinite(own).all() for own in values.values()):
        raise InputError("its angles and frequencies must be finite")
    is_bare = "theta" in places and not found[places["theta"]].factor
    bare = 180 / np.pi if is_bare and 1.57 < abs(values["theta"]).max() < 6.29 else 1
    factors = {role: found[at].factor or (1 if role == "frequency" else bare) for role, at in places.items()}
    return {role: own * factors[role] for role, own in values.items()}, list(places.values())


def _fixed(said: Mapping[str, str], count: int) -> tuple[dict[str, Floats], dict[str, str]]:
    """The axes that a heading fixes, and its other variables."""
    axes, variables = {}, {}
    for name, value in said.items():
        found = QUANTITY.fullmatch(value[:100])
        if (
            (role := meanings.parse(name).role) in _AXES
            and found
            and abs(float(found[1].replace("−", "-").replace(",", "."))) < 1e18
        ):
            number = float(found[1].replace("−", "-").replace(",", "."))
            axes[str(role)] = np.full(count, number * (meanings.factor_of(found[2]) or 1))
        else:
            variables[name] = value
    return axes, variables


def _variables(table: Sheet, axes: dict[str, Floats], spare: list[int]) -> list[int]:
    """The columns whose few values each have a whole pattern, where directions repeat."""
    count = len(table.cells[0])
    if not axes or len(np.unique(np.column_stack(list(axes.values())), axis=0)) > count / 2:
        return []
    tallies = {at: np.unique(table.cells[at], return_counts=True)[1] for at in spare}
    return [at for at, own in tallies.items() if 1 < len(own) <= count / 3 and not np.ptp(own)]


def _candidates(table: Sheet, found: list[Meaning], spare: list[int]) -> list[Level]:
    places = [at for at in spare if found[at].role == "level"]
    places = places or [
        at for at in spare if not found[at].role and QUANTITY.fullmatch(table.cells[at][0][:100])
    ]
    if not places:
        listed = ", ".join(excerpt(table.headings[at]) for at in spare[:3])
        raise InputError(
            f"it has no column of a gain or a field{f', only {listed}' * bool(spare)}; export the total "
            "gain, or name its column as in --element-columns NAME=db"
        )
    return [Level(at + 1, table.headings[at], found[at], table.numbers(at)) for at in places]


def read(text: str, entries: Sequence[str] = ()) -> Iterator[Block]:
    table, notes = sheet.read(text), list[str]()
    found, count = _with_angle(table, _renamed(table, entries), notes), len(table.cells[0])
    axes, used = _axes(table, found)
    spare = [at for at in range(len(found)) if at not in used]
    varying = _variables(table, axes, [at for at in spare if not found[at].scale and not found[at].fixed])
    every, cuts = _candidates(table, found, [at for at in spare if at not in varying]), defaultdict(list)
    for level in every:
        cuts[tuple(level.meaning.fixed.items())].append(level)
    pieces = defaultdict[tuple, list[tuple[Floats, str]]](list)
    labels = np.array([table.cells[at] for at in varying] or [[""] * count]).T
    for fixed, own in cuts.items():
        more, variables = _fixed(dict(fixed), count)
        if "theta" not in (whole := axes | more) or (len(cuts) > 1 and not fixed and "phi" not in whole):
            continue
        power, reading = levels.pattern(own, every, notes, has_phi="phi" in whole)
        parts_of_it = [level for level in own if reading.is_total and level.meaning.component]
        used += [level.number - 1 for level in (*reading.levels, *parts_of_it)]
        rows = np.column_stack([*(whole.get(role, np.zeros(count)) for role in _AXES), power])
        kinds, which = np.unique(
            np.column_stack([rows[:, 2].astype(str), labels]), axis=0, return_inverse=True
        )
        if len(kinds) + len(pieces) > _MOST_PATTERNS:
            raise InputError(f"it is past the limit of {_MOST_PATTERNS:,} patterns in one table")
        for kind, (hertz, *values) in enumerate(kinds.tolist()):
            named = {
                found[at].name: value + (found[at].unit or "")
                for at, value in zip(varying, values, strict=False)
            }
            pieces[float(hertz), *(named | variables).items()].append(
                (rows[which.ravel() == kind], reading.taken)
            )
    left = [name for at, name in enumerate(table.headings) if at not in {*used, *varying} and name]
    left = [name for name in left if not _is_routine(meanings.parse(name))]
    said = tuple(dict.fromkeys([*notes, *(note.text for note in unused("column", left))]))
    for (hertz, *variables_), parts in sorted(pieces.items(), key=lambda pair: pair[0][0]):
        theta, phi, _, power = np.vstack([rows for rows, _ in parts]).T
        count_of(len(power))
        taken = " and ".join(dict.fromkeys(taken for _, taken in parts))
        yield Block(hertz or None, theta, phi, power, taken, said, dict(variables_))


def _is_routine(meaning: Meaning) -> bool:
    """What a solver writes beside the total as a matter of course, and could not change the pattern."""
    return bool(re.search(r"(?i)phase|ang_|ax(?:ial)?.?ratio", meaning.name))
