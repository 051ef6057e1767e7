"""Arrays and designs as the terminal shows them."""

from collections.abc import Sequence

import numpy as np

from adsrepo import phrases
from adsrepo.arrays.results.analysis import (
    Analysis,
    SubarrayResult,
    aperture_of,
    labelled_subarrays,
    model_of,
)
from adsrepo.arrays.results.design import Design
from adsrepo.cli import drawing
from adsrepo.cli.terminal import say, table
from adsrepo.cli.views import alternatives, heading
from adsrepo.report.text import layouts, sentences, subarrays, tables
from adsrepo.report.text.placements import describe_placement


def _draw(parts: Sequence[SubarrayResult], names: Sequence[str] = ()) -> None:
    aperture = model_of(parts[0])[0].layout.aperture
    if aperture and (names or aperture.is_line):
        each, sides = [np.asarray(part.elements) for part in parts], aperture.shape.sides
        drawing.slots(sides, each, aperture.mask.reshape(sides), names)
    else:
        drawing.positions(np.concatenate([part.positions_wavelengths[:, :2] for part in parts]))


def analysis(array: Analysis) -> None:
    _draw(array.subarrays, [name for name, _ in labelled_subarrays(array)])
    if array.two_way:
        say("The virtual array:")
        _draw([array.two_way])
    for rows in tables.of_array(array):
        say()
        table(rows)
    for remark in subarrays.remarks(array):
        say(remark)
    say(f"Assumes {sentences.assumptions(array)}.", "dim")
    if array.notes:
        say()
    for note in array.notes:
        say(note)


def _origin(made: Design) -> None:
    if made.partition:
        say(sentences.extent(made), "bold")
        say(subarrays.origin(made))
        say()
        table(subarrays.pieces(made), left=(0, 1), wrap=(5,))
    elif made.set:
        heading(made.set)
        say(sentences.wrapping(made))
    if rows := tables.bounds_table(made):
        say()
        table(rows)
        say("Their log factors are Monte Carlo fits, not theorems.", "dim")
        say(sentences.comparisons(made), "dim")
    say()
    label = "Before, on the lattice" if not made.shape else "Start" if made.refinement else "Layout"
    if not made.partition:
        say(f"{label} ({made.mainlobe} rule): {describe_placement(made.placement)}")


def design(made: Design) -> None:
    if made.best:
        origin = phrases.describe_source(made.set.source) if made.set else "the best known layouts"
        say(f"{sentences.extent(made)}, from {origin}", "bold")
    else:
        _origin(made)
    analysis(made)
    if made.tradeoff and np.isfinite(made.tradeoff.psl_db).any(axis=0).all():
        low, high = np.nanmin(made.tradeoff.psl_db, axis=0), np.nanmax(made.tradeoff.psl_db, axis=0)
        spans = [f"{low[i]:.2f} to {high[i]:.2f} dB" for i in range(len(low))]
        say(f"Over {len(made.tradeoff.shifts):,} shifts the PSLs span {' and '.join(spans)}.")
    alternatives(made.alternatives)
    if refinement := made.refinement:
        stop = ", stopped by Ctrl-C" * refinement.interrupted
        spent = phrases.counted(refinement.generations, "generation")
        action = "Refined" if refinement.improved else "Searched"
        say(f"{action} with --seed {refinement.seed} for {spent}{stop}.")
    if made.layout_id or made.best:
        say(sentences.kept(made))
    elif made.best_known and len(made.subarrays) == 1 and not made.requirements:
        say(layouts.best_known(made.best_known))
    elif made.partition and not refinement:
        say("--refine finds lower PSLs at the same counts, for slightly wider beams.", "dim")
    elif not refinement and (aperture := aperture_of(made)) and made.subarrays[0].k < aperture.count:
        say("--best finds a lower PSL at the same K in 3 s, for a slightly wider beam.", "dim")
