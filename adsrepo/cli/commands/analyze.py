"""`adsrepo analyze`."""

from typing import Any

import adsrepo
from adsrepo.cli import array_options, array_views, terminal
from adsrepo.cli import options as o
from adsrepo.cli.outputs import Outputs


@array_options.with_options("analyze")
def analyze(
    source: o.Input,
    output: o.OutputFiles = None,
    format: o.Format = None,
    subarray: o.Subarray = 1,
    plot: o.PlotFiles = None,
    as_json: o.Json = False,
    **options: Any,
) -> int:
    """Give the figures of any layout, as it stands.

    It may be slots, a table of positions, a saved design or the id of a stored layout.

    Example: adsrepo analyze 1101011110001011 --scan 20
    """
    files = Outputs(output or [], format, subarray, plot or [], options.get("db"))
    files.check(may_have_frequency=True)
    array = adsrepo.analyze(o.checked_input(source), **options)
    files.write(array)
    if as_json:
        terminal.document(array.to_dict())
    else:
        array_views.analysis(array)
    return int(array.meets_requirements is False)
