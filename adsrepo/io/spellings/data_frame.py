"""A matrix as pandas writes or prints it: numbered columns above, and numbered rows at the left."""

import re

from adsrepo.errors import InputError


def _counts(cells: list[str]) -> bool:
    values = [
        float(cell)
        if re.fullmatch(r"[0-9]{1,9}(?:\.0*)?(?:[eE]\+?0?[0-9])?|[0-9]\.[0-9]*[eE]\+0[0-9]", cell)
        else -1
        for cell in cells
    ]
    return any(values == list(range(first, first + len(cells))) for first in (0, 1))


def without_labels(text: str) -> str:
    if cut := re.search(r"(?m)^[ \t]*(?:\.{2,3}[ \t,]*)+$", text) if ".." in text else None:
        line = text.count("\n", 0, cut.start()) + 1
        raise InputError(f"rows are left out on line {line}; print or save the whole of it")
    header = re.search(
        r'(?m)^(?:(?:""|Unnamed: 0)?([,;\t]))? *"?[01]"?(?:[,;\t ]+"?\d+"?)*[,;\t ]*$', text[:20_000]
    )
    if not header or re.search(r"(?m)^\W*\d", re.sub(r"[#%].*", "", text[: header.start()])):
        return text
    names = re.findall(r"\d+", header[0].replace("Unnamed: 0", ""))
    if not _counts(names) or (len(names) == 1 and not header[1] and header[0][0] != " "):
        return text
    lines = text[header.end() :].split("\n")
    rows = [re.findall(r'[^,;\t "]+', line) for line in lines]
    full = [row for row in rows if row]
    if len(full) > 1 and {*map(len, full)} == {len(names) + 1} and _counts([row[0] for row in full]):
        return text[: header.start()] + "\n".join(" ".join(row[1:]) for row in rows)
    is_bits = all(cell in ("0", "1", "0.0", "1.0") for row in full for cell in row)
    if len(names) > 2 and len(full) > 1 and is_bits and {*map(len, full)} == {len(names)}:
        return text[: header.start()] + "\n".join(lines)
    return text
