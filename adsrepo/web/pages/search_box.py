"""Where the text of the search box leads."""

import re

from adsrepo.arrays.results.layout import is_layout_id
from adsrepo.catalogue.knowledge.known_sets import looks_like_id
from adsrepo.sets.selection import query
from adsrepo.sets.shape import Shape
from adsrepo.web.messages import Ask

_SHAPE = r"[0-9]{1,7}(?:\s*[x×]\s*[0-9]{1,7})?"
_CELL = re.compile(
    rf"\(?(?:n\s*=\s*)?({_SHAPE})(?:(?:\s*[,;/]\s*|\s+)(?:k\s*=\s*|--k\s+)?([0-9]{{1,7}}))?\)?"
)
_BITS = re.compile(r"0[01]+|[01]{7,}")


def destination(ask: Ask) -> str:
    text, links = (ask.get("q") or "").strip(), ask.links
    short = text.lower() if len(text) < 100 else ""
    if not text:
        return links.page("")
    if looks_like_id(short):
        return links.page(f"set/{short}")
    if is_layout_id(short):
        return links.page(f"layout/L{short[1:]}")
    if re.fullmatch(rf"{_SHAPE}\.\.{_SHAPE}", short):
        return links.page("", range=short)
    if (found := _CELL.fullmatch(short)) and not _BITS.fullmatch(short):
        shape = Shape.parse(found[1])
        return links.page(f"cell/{shape}/{int(found[2])}" if found[2] else f"shape/{shape}")
    n, k = query(text if short else "", None)
    return links.page(f"cell/{n}/{k}") if k else links.page("verify", text=text)
