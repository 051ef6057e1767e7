"""Why a set exists or does not, in one group or in all those of an order, as the terminal shows it."""

import math
from collections import Counter
from collections.abc import Sequence

from adsrepo import limits
from adsrepo.cli.terminal import print_table, print_text
from adsrepo.phrases import sides
from adsrepo.report.text.reasons import split_reason
from adsrepo.report.text.sources import source_in_words
from adsrepo.sets.results.verdict import Verdict

_MAX_ROWS = 25


def brief_reason(reason: str, *, verbose: bool) -> str:
    """Return the reason why no exact set exists. The proof is included only with `verbose`."""
    return f"{reason}." if verbose else split_reason(reason).answer


def print_groups(verdict: Verdict) -> None:
    """Print the answer for each group of a verdict's order, if those were asked for."""
    if verdict.groups is None:
        return
    order = math.prod(verdict.shape)
    print_text()
    if not verdict.groups:
        print_text(
            f"Only the cyclic group was looked at, because the abelian groups of order {order:,} are past "
            f"the limit of {limits.ORDER_SLOTS:,} slots in all. Give the shape of any other to ask about it."
        )
    elif len(verdict.groups) == 1:
        print_text(f"The cyclic group is the only abelian group of order {order:,}.")
    else:
        _print_table(verdict.groups, order)


def _print_table(groups: Sequence[Verdict], order: int) -> None:
    """Print how many groups have each answer, and a row for each of the first groups."""
    counts = Counter(group.status for group in groups)
    totals = ", ".join(f"{counts[status]} {status}" for status in ("yes", "no", "unknown") if counts[status])
    print_text(f"In the {len(groups)} abelian groups of order {order:,}: {totals}.", "bold")
    rows = [["Shape", "Exists", "Source of a set" if counts["yes"] else ""]]
    for group in groups[:_MAX_ROWS]:
        origin = source_in_words(group.set.source) if group.set else ""
        rows.append([sides(group.shape), group.status, origin])
    print_table(rows, left_aligned=(0, 1), wrapped=(2,))
    if len(groups) > _MAX_ROWS:
        print_text(f"These are the {_MAX_ROWS} with the fewest axes; --json has all.")
