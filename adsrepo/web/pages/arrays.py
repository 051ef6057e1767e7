"""What the pages show of a designed or an analysed array."""

from collections.abc import Sequence
from typing import Any

from adsrepo import limits
from adsrepo.arrays.results.analysis import Analysis, labelled_subarrays
from adsrepo.arrays.results.design import Design
from adsrepo.io.writers import registry
from adsrepo.report.plots.samples import samples
from adsrepo.report.text import subarrays, tables
from adsrepo.web import drawings, parameters
from adsrepo.web.messages import Ask, Reply

_FILES = {
    "hfss": "HFSS",
    "cst": "CST",
    "feko": "Feko",
    "nec": "NEC",
    "matlab": "MATLAB script",
    "dxf": "DXF",
    "csv": "CSV",
    "mat": "MAT",
    "npz": "NumPy",
    "json": "JSON",
    "html": "Report",
    "toml": "Specification",
    "channels": "Channels",
}


def view(array: Analysis) -> dict[str, Any]:
    """The values of the template `array.html`."""
    each = labelled_subarrays(array)
    names, each = (
        [name for name, _ in each[: len(array.subarrays)]],
        each[-1:] + each[:-1] if array.two_way else each,
    )
    sampled = [samples(part) for _, part in each]
    return {
        "array": array,
        "dots": drawings.layout(array),
        "names": drawings.keys(names),
        "virtual": array.two_way and drawings.virtual(array.two_way),
        "tables": tables.of_array(array),
        "remarks": [*subarrays.remarks(array), *array.notes],
        "limits": [
            (drawings.path(one[1:] for one in own.criteria), drawings.path((u, v) for u, v in own.sectors))
            for own in sampled
        ],
        "patterns": [
            (
                *named,
                own,
                drawings.polylines(own.cuts),
                None if own.map_db is None else drawings.grey_map(own),
            )
            for named, own in zip(each, sampled, strict=True)
        ],
    }


def files(ask: Ask, array: Analysis, query: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """The label and the address of each that it has, below the page's own path."""
    return [
        (
            label + f", subarray {number}" * (count > 1),
            ask.links.file(f"{ask.path}/file/{name}", [*query, *[("subarray", str(number))] * (number > 1)]),
        )
        for name, label in _FILES.items()
        if array.frequency_hz or not registry.FORMATS[name].needs_frequency
        if name != "toml" or isinstance(array, Design)
        if name != "channels" or array.two_way
        for count in [len(array.subarrays) if registry.FORMATS[name].one_excitation else 1]
        for number in range(1, count + 1)
    ]


def file(ask: Ask, name: str, array: Analysis) -> Reply:
    subarray = parameters.whole(ask.get("subarray") or "1", "subarray")
    chosen = registry.named(name, has_frequency=array.frequency_hz is not None)
    content = chosen.render(array, limits.whole_number(subarray, "subarray", 1, len(array.subarrays)) - 1)
    suffix = ".tsv" if ".tsv" in chosen.extensions else (*chosen.extensions, "-channels.csv")[0]
    return Reply.of_file(f"array-{array.subarrays[0].k}{f'-{subarray}' * (subarray > 1)}{suffix}", content)
