"""XML with an element for each position, such as Acoular's `<MicArray>` of `<pos x= y= z=/>` in metres."""

import re
from collections.abc import Iterator

from adsrepo.errors import InputError
from adsrepo.io.item import Found, Hints, unused
from adsrepo.io.tables import headings, layout
from adsrepo.io.tables.table import Column, Table


def recognises(text: str, _: Hints) -> bool:
    return bool(re.match(r"\s*<[?!A-Za-z]", text[:1000]))


def read(text: str, hints: Hints) -> Iterator[Found]:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("XML with a DTD or entities is not read; remove the <!DOCTYPE ...> part") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"not valid XML ({error})") from None
    nodes = list(root.iter())[1:]
    places = [node for node in nodes if any(headings.parse(name).role == "x" for name in node.attrib)]
    if not places:
        raise InputError('it has no element with a position, such as <pos x="0.1" y="0" z="0"/>')
    places = [node for node in nodes if node.tag == places[0].tag]
    names = dict.fromkeys(name for node in places for name in node.attrib)
    if len(names) > 100:
        raise InputError("its positions have over 100 attributes")
    columns = [Column.named(name, [node.get(name, "").strip() for node in places]) for name in names]
    table = Table(columns, kind="attribute")
    table.rename(hints)
    above = [Column.named(name, [value.strip()]) for name, value in root.attrib.items()]
    table.columns += [
        Column(own.name, None, None, own.cells) if own.role in headings.OF_AN_ELEMENT else own
        for own in above
    ]
    if root.tag == "MicArray" and not hints.unit and not table.peek("unit"):
        table.columns.append(Column.named("unit", ["m"]))
    yield from unused("element", list(dict.fromkeys(node.tag for node in nodes if node.tag != places[0].tag)))
    yield from layout.found_in(table, hints)
