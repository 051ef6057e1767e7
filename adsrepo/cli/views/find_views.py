"""The answers of `find`, as the terminal shows them."""

from typing import TYPE_CHECKING

from adsrepo.cli import terminal
from adsrepo.cli.terminal import print_facts, print_next_step, print_table, print_text
from adsrepo.cli.views import set_views, verdict_views
from adsrepo.naming import flag
from adsrepo.phrases import format_count, sides
from adsrepo.report.text import classes, layouts
from adsrepo.report.text import sets as set_text
from adsrepo.report.text.answers import set_summary

if TYPE_CHECKING:
    from adsrepo.catalogue.find import FindResult

USUAL_ROWS = 15
_USUAL_ROWS_BESIDE_A_LAYOUT = 4
_BOUNDS_LEGEND = (
    "The bounds are the papers' prediction of the peak sidelobe level (PSL) of a set's best shift."
)


def print_shortlist(result: "FindResult", max_rows: int, frequency: str | None, spacing: str | None) -> None:
    """Print the candidates with the lowest PSL, and the command that designs the best one that fits."""
    assert result.shortlist and result.shortlist_counts
    best = set_text.best_that_fits(result.shortlist)
    if best is None:
        print_text("None of the matching sets fits the aperture.", "bold")
    else:
        extent = f"{format_count(best.set.k, 'element')} on {sides(best.set.shape)} slots"
        terminal.print_headline(
            f"The best is {extent}: {set_summary.describe_psl(best.psl_db)}", "at broadside"
        )
    print_text()
    shown = result.shortlist[:max_rows]
    print_table(set_text.brief_shortlist_table(shown), left_aligned=(0, 1))
    kinds = set_views.explain_kinds([candidate.set for candidate in shown])
    print_text(f"{kinds} Each PSL is that of the set's best layout, with isotropic elements.", "dim")
    if not result.sets:
        print_text("No exact set matches, so these are all near sets.")
    for remark in set_text.shortlist_remarks(result.shortlist_counts, len(shown)):
        print_text(remark)
    if best:
        words = ["adsrepo design", flag("from", best.id)]
        for name, value in (("frequency", frequency), ("spacing", spacing)):
            if value is not None:
                words.append(flag(name, value.replace(" ", "")))
        print_next_step("design the best one, to see its layout and save it for a solver.", " ".join(words))


def _suggest_best_known(result: "FindResult") -> bool:
    """Suggest the best known layout if it beats the set's, and tell whether it does."""
    known = (result.best_known.steerable or result.best_known.fixed) if result.best_known else None
    if not known or known.psl_db is None:
        return False
    if result.layout and known.psl_db >= (result.layout.psl_db.first_null or 0) - layouts.WORTHWHILE_GAIN_DB:
        return False
    advice = f"the best known layout of {known.k:,} elements has {layouts.describe_gain(known)}."
    print_next_step(advice, known.command)
    return True


def _suggest_after_no_match(result: "FindResult") -> None:
    if _suggest_best_known(result) or not result.command:
        return
    if result.command.startswith("adsrepo search"):
        print_next_step("a search may find an exact set.", result.command)
    else:
        print_next_step("design an array of this size from a near set.", result.command)


def print_near_set(result: "FindResult", *, verbose: bool) -> None:
    """Print the near set of one shape and K with any best layout, and what is known of exact sets."""
    near = result.near
    assert near
    missing = "No exact set exists" if result.reason else "No exact set is known"
    print_text(f"{missing} for these parameters, so this is a near set.", "bold")
    if result.layout:
        set_views.print_best_layout(near, result.layout, verbose=verbose)
    print_text()
    facts = set_views.set_facts(near, result.layout, verbose=verbose)
    if result.reason:
        facts.append(("Reason", verdict_views.brief_reason(result.reason, verbose=verbose)))
    facts.append(("Exact nearby", ", ".join(record.id for record in result.nearest[:3]) or None))
    print_facts(facts)
    if verbose:
        set_views.print_details(near, result.layout)
        set_views.print_alternatives(result.nearest)
    _suggest_after_no_match(result)


def print_no_match(result: "FindResult", *, verbose: bool) -> None:
    """Say why no set matches, and offer what comes closest."""
    print_text("No exact set matches." if result.near else "No known set matches.", "bold")
    if result.reason:
        print_text(verdict_views.brief_reason(result.reason, verbose=verbose))
    if result.near:
        print_text()
        print_text("The closest is a near set:")
        set_views.print_set_table([result.near])
    set_views.print_alternatives(result.nearest)
    _suggest_after_no_match(result)


def print_picks(result: "FindResult") -> None:
    """Print the fullest sets, which suit arrays best, and say how to list the others."""
    picks = result.picks[:USUAL_ROWS]
    records = [pick.set for pick in picks]
    answer = f"Found {format_count(result.total, 'set')}."
    if len({record.shape for record in records}) > 1:
        answer += (
            f" Each of the first {len(picks)} shapes is shown with its fullest set, up to half the slots."
        )
    elif len(picks) < result.total:
        answer += f" These {len(picks)} fill the most slots, up to half, which suits an array best."
    print_text(answer, "bold")
    print_text()
    if picks[0].layout:
        set_views.print_pick_table(picks)
        legend = "PSL is the peak sidelobe level of a set's best layout, at broadside."
    else:
        set_views.print_set_table(records)
        legend = _BOUNDS_LEGEND
    print_text(f"{set_views.explain_kinds(records)} {legend}", "dim")
    if len(picks) < result.total:
        print_text(f"--limit {result.total} lists them all.")
    print_next_step("show a set with its best layout.", f"adsrepo show {records[0].id}")


def _print_table(result: "FindResult", max_rows: int, *, verbose: bool) -> None:
    shown = result.sets[:max_rows]
    set_views.print_set_table(shown, verbose=verbose)
    if result.total > len(shown):
        print_text(f"These are {len(shown)} of {result.total:,} sets; --limit {result.total} lists them all.")


def print_sets(result: "FindResult", limit: int | None, *, verbose: bool) -> None:
    """Print the matching sets. For a single shape and K, the first set is shown in full."""
    first = result.sets[0]
    if result.total > 1 and result.classes is None:
        print_text(f"Found {result.total:,} sets.", "bold")
        print_text()
        _print_table(result, limit or USUAL_ROWS, verbose=verbose)
        legend = set_views.explain_kinds(result.sets)
        if any(record.bounds_db for record in result.sets) and not verbose:
            legend += f" {_BOUNDS_LEGEND}"
        print_text(legend, "dim")
        print_next_step("show a set in full.", f"adsrepo show {first.id}")
        return

    if result.total == 1:
        print_text(f"Found a {set_summary.name_set(first)}.", "bold")
    else:
        print_text(f"Found {result.total:,} inequivalent sets. The first is shown in full.", "bold")
    if result.layout:
        set_views.print_best_layout(first, result.layout, verbose=verbose)
    print_text()
    facts = set_views.set_facts(first, result.layout, verbose=verbose)
    if result.classes and (result.classes.complete or verbose):
        facts.append(("Classes", classes.describe_count(result.classes)))
    print_facts(facts)
    if result.total > 1:
        print_text()
        _print_table(result, limit or _USUAL_ROWS_BESIDE_A_LAYOUT, verbose=verbose)
    if verbose:
        set_views.print_details(first, result.layout)
    _suggest_best_known(result)
