"""`adsrepo design`."""

from typing import Any

import adsrepo
from adsrepo.cli import array_options, array_views, terminal
from adsrepo.cli import options as o
from adsrepo.cli.outputs import Outputs
from adsrepo.errors import InputError
from adsrepo.io import spec_file


@array_options.with_options("design")
def design(
    output: o.OutputFiles = None,
    format: o.Format = None,
    subarray: o.Subarray = 1,
    plot: o.PlotFiles = None,
    as_json: o.Json = False,
    **options: Any,
) -> int:
    """Design the best array for an aperture.

    Example: adsrepo design 16x16 --k 128 --scan-range 45 --best
    """
    written = {"output": output, "format": format, "plot": plot}
    options = spec_file.merge_with_file(options | written, "design", with_outputs=True)
    output, format, plot = (options.pop(name, None) for name in written)
    files = Outputs(output or [], format, subarray, plot or [], options.get("db"))
    files.check(
        may_have_frequency=any(
            options.get(name) for name in ("frequency", "wavelength", "band", "from_", "each")
        ),
        may_be_two_way=bool(options.get("two_way") or options.get("from_")),
    )
    made = adsrepo.design(**options)
    try:
        files.write(made)
    except InputError as error:
        if not made.refinement or len(made.command) > 300:
            raise
        raise InputError(f"{error}. This makes the design again: {made.command}") from None
    if as_json:
        terminal.document(made.to_dict())
    else:
        array_views.design(made)
    return int(made.meets_requirements is False)
