"""`adsrepo search`."""

from time import monotonic
from typing import Annotated

from typer import Option

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal, views
from adsrepo.cli.terminal import say
from adsrepo.phrases import counted
from adsrepo.report.text import classes


def search(
    shape: o.Shape = None,
    count: o.CountAfterShape = None,
    k: o.K = None,
    fill: o.Fill = None,
    aperture: o.Aperture = None,
    frequency: o.Frequency = None,
    spacing: o.Spacing = None,
    time: o.Time = None,
    generations: o.Generations = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    method: o.Method = "auto",
    fresh: Annotated[bool, Option("--fresh", help="Ignore the catalogue and the constructors.")] = False,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """Search for a set, and store the best found. Ctrl-C keeps the best so far.

    Example: adsrepo search 46 --k 23 --fresh
    """
    began = monotonic()
    run_search = adsrepo.search  # this loads it
    if time and time > 0:  # loading the libraries is part of the user's wait
        time = max(0.0, time - (monotonic() - began))
    result = run_search(
        shape,
        o.either_k(count, k),
        fill=fill,
        aperture=aperture,
        frequency=frequency,
        spacing=spacing,
        time=time,
        generations=generations,
        seed=seed,
        jobs=jobs,
        method=method,
        fresh=fresh,
        db=db,
    )
    if as_json:
        terminal.document(result.to_dict())
    else:
        views.set_in_full(result.set)
        say()
        spent = f"{counted(result.generations, 'generation')} in {result.seconds:.1f} s"
        spent += ", until Ctrl-C" * result.interrupted
        say(f"{result.reason}{f' ({spent})' * bool(result.generations)}.")
        if result.known:
            say(classes.known(result.known, result.set.id))
        if result.best_known:
            say(f"The catalogue has better: {result.best_known.title}, id {result.best_known.id}.")
    return int(result.set.kind == "near")
