"""From a file to an element, with the pattern nearest to each frequency that the array has."""

from dataclasses import replace

from adsrepo import limits
from adsrepo.arrays.physics.elements.table import Table
from adsrepo.attachments import Attachment
from adsrepo.errors import InputError
from adsrepo.io import encoding, foreign, sources
from adsrepo.io.far_fields import choice, columns, cuts, ffd, ffe, ffs, grasp, msi, nec_output
from adsrepo.io.far_fields.choice import Asked
from adsrepo.io.far_fields.samples import Block
from adsrepo.io.item import Hints
from adsrepo.io.spellings import markdown
from adsrepo.phrases import frequency

LAYOUTS = (ffe, ffs, nec_output, msi, ffd, grasp)
"""Those that say what they hold. Any other text may be a table."""
_FAR_OFF = 0.03


def text_of(source: sources.Source) -> str:
    content = sources.load(source, limits.FILE_BYTES, Hints())
    with sources.named(source):
        foreign.refuse(content, "a far field")
        if not (text := markdown.without_fences(encoding.text_of(content)).replace("\xa0", " ")).strip():
            raise InputError("it is empty")
        return text


def blocks_in(text: str, asked: Asked) -> list[Block]:
    """One for each frequency that is wanted, with the array's own first."""
    layout = next((known for known in LAYOUTS if known.recognises(text)), None)
    if layout and asked.headings:
        raise InputError(
            f"it says what its columns hold; leave {asked.headings[0][:40]} out of --element-columns"
        )
    if layout is ffd and asked.hertz:
        blocks = list(ffd.read(text, asked.wanted))
    elif layout:
        blocks = list(layout.read(text))
    else:
        blocks = list(columns.read(text, asked.headings)) if columns.recognises(text) else []
    if not blocks:
        raise InputError("it is no far field of HFSS, CST, Feko, GRASP, MSI Planet or NEC, nor a table of θ")
    return choice.chosen(blocks, asked)


def label_of(name: str, block: Block) -> str:
    hertz = f", {frequency(block.frequency_hz)}" if block.frequency_hz else ""
    return f"{name} ({block.taken}{hertz})"


def element_of(
    source: Attachment, tables: list[tuple[Block, Table]], asked: Asked
) -> tuple[Table, list[str]]:
    """The first of the tables, which knows the others; and the notes on it."""
    family, said = dict[float, Table](), ",".join(asked.entries) or None
    for block, table in tables:
        family[block.frequency_hz or 0] = replace(table, file=source, columns=said, family=family)
    block, table = tables[0][0], next(iter(family.values()))
    notes, own, hertz = list(block.notes), block.frequency_hz, asked.hertz
    if own and hertz and abs(own / hertz - 1) > _FAR_OFF:
        notes.append(f"Its nearest frequency, {frequency(own)}, is far from the array's {frequency(hertz)}.")
    if table.powers.shape[1] == 1:
        notes.append("It has a single cut, and was taken to be the same all the way round.")
    elif table.powers.shape[1] <= 8:
        notes.append("It has only a few cuts in φ, and the pattern between them is interpolated.")
    if table.last_theta < 179:
        notes.append(f"It ends at θ = {table.last_theta:g}°, so the directivity counts no power beyond that.")
    return table, [f"{sources.base_name(source)}: {note}" for note in notes]


def parse(source: Attachment, text: str, asked: Asked) -> tuple[Table, list[str]]:
    symmetry = next((value for name, value in asked.picks.items() if name.lower() == "symmetry"), None)
    is_symmetric = bool(symmetry and limits.one_of(symmetry, "symmetry in --element-columns", ("mirror",)))
    with sources.named(source):
        each = [cuts.completed(block, is_symmetric=is_symmetric) for block in blocks_in(text, asked)]
        name = sources.base_name(source)
        tables = [(block, Table.on(grid, label_of(name, block), block.power)) for block, grid in each]
    return element_of(source, tables, asked)


def read(source: sources.Source, hertz: float | None) -> tuple[Table, list[str]]:
    file = sources.attachment(source, limits.FILE_BYTES)
    return parse(file, text_of(file), Asked(hertz))
