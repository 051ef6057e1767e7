"""`adsrepo exists`."""

from typing import Annotated

from typer import Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal, views
from adsrepo.cli.terminal import say
from adsrepo.phrases import sides


def exists(
    shape: o.Shape = None,
    count: o.CountAfterShape = None,
    k: o.K = None,
    fill: o.Fill = None,
    aperture: o.Aperture = None,
    frequency: o.Frequency = None,
    spacing: o.Spacing = None,
    time: Annotated[float, Option(metavar="SECONDS", help="Search an open cell this long; 0 for not.")] = 2.0,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """Say whether an exact set exists: yes, no or unknown.

    Example: adsrepo exists 22 --k 7
    """
    k = o.either_k(count, k)
    verdict = adsrepo.exists(
        shape, k, fill=fill, aperture=aperture, frequency=frequency, spacing=spacing, time=time, db=db
    )
    if as_json:
        terminal.document(verdict.to_dict())
    else:
        parameters = f"K = {verdict.k}, Λ = {verdict.lambda_}, t = {verdict.t}"
        say(f"{verdict.status}: shape {sides(verdict.shape)}, {parameters}", "bold")
        say(f"{verdict.reason}.")
        if verdict.set:
            say(f"Id {verdict.set.id}: {views.listed(verdict.set.elements, 200)}")
        elif verdict.status == "unknown":
            say(f"To look for one: adsrepo search {sides(verdict.shape)} --k {verdict.k} --time 60")
    return int(verdict.status != "yes")
