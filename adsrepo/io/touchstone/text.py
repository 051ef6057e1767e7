"""The numbers of a Touchstone file. scikit-rf parses them, from a text rewritten to suit it.

It wants every field of the option line in order, stops at `[Begin Information]`, loses the coupling of a
triangular two-port in the order `21_12`, and scales version 1 admittances as it does impedances. So it is
told that all matrices are S, and `network` converts them.
"""

import io
import math
import re
import warnings
from dataclasses import dataclass
from typing import Any

from adsrepo import limits
from adsrepo.errors import InputError, excerpt

_OPTIONS = re.compile(r"(?m)^[ \t]*#([^!\n]*).*")
_FIELDS = {"unit": ("ghz", "hz", "khz", "mhz"), "kind": tuple("szyhg"), "form": ("ma", "ri", "db")}
"""The first of each is the default."""
_INFORMATION = re.compile(r"(?ims)^[ \t]*\[Begin Information\].*?(?:\[End Information\]|\Z)")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Header:
    unit: str
    kind: str
    form: str
    ohms: tuple[float, ...]
    """Of the option line: one, or one for each port."""
    ports: int
    is_normalised: bool
    """Version 1 stores Z/R and Y·R."""
    is_full: bool

    def numbers_of(self, ports: int) -> int:
        """At one frequency, with that."""
        return 1 + (2 * ports**2 if self.is_full else ports * (ports + 1))


def _keyword(text: str, name: str) -> str | None:
    found = re.search(rf"(?im)^[ \t]*\[{name}\]([^!\n]*)", text)
    return found[1].strip().lower() if found else None


def _count(text: str, name: str) -> int | None:
    if (said := _keyword(text, name)) is not None and not re.fullmatch(r"0*[1-9][0-9]{0,8}", said):
        raise InputError(f"its [{name}] is {excerpt(said)}, and must be a whole number above 0")
    return int(said) if said else None


def _header(text: str, name: str) -> Header:
    if not (line := _OPTIONS.search(text)):
        raise InputError("it is no Touchstone file: it has no option line, such as # GHz S MA R 50")
    words, head = line[1].lower().split(), text[: line.end() + 200_000]
    said = {key: next((word for word in words if word in own), own[0]) for key, own in _FIELDS.items()}
    rest = [word for word in words if word not in (*said.values(), "r")]
    if odd := [word for word in rest if "r" not in words or not _NUMBER.fullmatch(word)]:
        raise InputError(f"{excerpt(odd[0])} has no place on its option line")
    if _keyword(head, "Mixed-Mode Order") is not None:
        raise InputError("its ports are mixed-mode; export one single-ended port for each element")
    suffix = re.search(r"(?i)\.[szyhg](\d{1,9})p$", name)
    if not (ports := _count(head, "Number of Ports") or (suffix and int(suffix[1]))):
        raise InputError(
            "nothing gives its number of ports; a Touchstone file's name ends in .sNp for N ports"
        )
    if ports > limits.COUPLED_PORTS:
        raise InputError(f"it is past the limit of {limits.COUPLED_PORTS:,} ports for --coupling")
    if len(rest) not in (0, 1, ports):
        raise InputError(f"its option line has {len(rest)} resistances, for {ports} ports")
    return Header(
        **said,
        ohms=tuple(map(float, rest or ["50"])),
        ports=ports,
        is_normalised=not (_keyword(head, "Version") or "").startswith("2"),
        is_full=_keyword(head, "Matrix Format") not in ("lower", "upper"),
    )


def _fault(text: str, header: Header) -> InputError | None:
    """Why its rows make no matrices. A row with an odd number of values begins a frequency."""
    sizes, is_data = list[int](), _keyword(text, "Network Data") is None
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("!")[0].split()
        if words and words[0].startswith("["):
            is_data = line.strip().lower().startswith("[network data]")
        elif words and is_data and not words[0].startswith("#"):
            if odd := next((word for word in words if not _NUMBER.fullmatch(word)), None):
                return InputError(f"{excerpt(odd)} on line {number} is not a number")
            sizes += [0] * (len(words) % 2 or not sizes)
            sizes[-1] += len(words)
    wanted = header.numbers_of(header.ports)
    other = math.isqrt((sizes[0] - 1) // (1 + header.is_full)) if sizes else 0
    if other and other != header.ports and sizes[0] == header.numbers_of(other):
        doubt = ", or it is cut off" * (len(sizes) == 1 and other < header.ports)
        return InputError(
            f"its number of ports is {other}, and not the {header.ports} that it declares{doubt}"
        )
    odd_one = next((at for at, size in enumerate(sizes) if size != wanted), None)
    if not sizes or (odd_one is not None and sum(sizes[odd_one:]) < wanted):
        return InputError(
            "it is cut off" + f" within its frequency number {(odd_one or 0) + 1}" * bool(sizes)
        )
    if odd_one is None:
        return None
    return InputError(
        f"its frequency number {odd_one + 1} has {sizes[odd_one] - 1} values, and {header.ports} ports "
        f"need {wanted - 1}"
    )


def parse(text: str, name: str) -> tuple[Header, Any]:
    """And the `Touchstone` of scikit-rf. Not its `Network`, which would first try to unpickle the file."""
    from skrf.io import Touchstone

    header = _header(text := _INFORMATION.sub(lambda found: "\n" * found[0].count("\n"), text), name)
    plain = _OPTIONS.sub(f"# {header.unit} s {header.form} r {header.ohms[0]}", text, 1)
    if not header.is_full:
        plain = re.sub(r"(?im)^[ \t]*\[Two-Port Data Order\].*", "", plain)
        plain = re.sub(r"(?im)^(?=[ \t]*\[Matrix Format\])", "[Two-Port Data Order] 12_21\n", plain)
    stream = io.StringIO(plain)
    stream.name = f"a.s{header.ports}p"
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Touchstone(stream)
        if 2 * parsed.s_flat.shape[1] + 1 != header.numbers_of(header.ports):
            raise ValueError("a matrix of another size")
    except Exception as error:  # it has no errors of its own
        cause = (str(error).splitlines() or [type(error).__name__])[0][:100]
        raise _fault(text, header) or InputError(f"its keywords cannot be read ({cause})") from None
    declared = _count(text[:400_000], "Number of Frequencies") or len(parsed.f)
    if declared != len(parsed.f):
        what = "it is cut off" if declared > len(parsed.f) else "it is longer than its header says"
        raise InputError(f"{what}: it has {len(parsed.f)} frequencies, and declares {declared}")
    return header, parsed
