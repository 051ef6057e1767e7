"""The command `exists`, which tells whether one shape and K have an exact set."""

from typing import Annotated

import adsrepo
from adsrepo.cli import options, terminal
from adsrepo.cli.terminal import print_text
from adsrepo.cli.views import set_views, verdict_views
from adsrepo.phrases import sides
from adsrepo.report.text.answers import set_summary
from adsrepo.report.text.reasons import split_reason
from adsrepo.sets.results.verdict import Verdict
from adsrepo.sets.shape import describe_group


def exists(
    shape: options.GroupShape = None,
    k_after_shape: options.KAfterShape = None,
    k: options.K = None,
    fill: options.Fill = None,
    aperture: options.Aperture = None,
    frequency: options.Frequency = None,
    spacing: options.Spacing = None,
    time: Annotated[
        float,
        options.option(
            "SECONDS",
            "If the answer is unknown, search for this long. 0 skips the search.",
            show_default=True,
        ),
    ] = 2.0,
    certificate: Annotated[
        str | None,
        options.option("FILE", 'Write the proof of a "no" to a file that adsrepo/checker.py can verify.'),
    ] = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
    db: options.Db = None,
) -> int:
    """Say whether a difference set or an almost difference set exists, and why.

    Example: adsrepo exists 22 --k 7
    """
    k = options.either_k(k_after_shape, k)
    verdict = adsrepo.exists(
        shape,
        k,
        fill=fill,
        aperture=aperture,
        frequency=frequency,
        spacing=spacing,
        time=time,
        certificate=certificate,
        db=db,
    )
    if as_json:
        terminal.print_json(verdict.to_dict())
    else:
        _print_verdict(verdict, verbose=verbose)
    return 0 if verdict.status == "yes" else 1


def _print_answer(verdict: Verdict, *, verbose: bool) -> None:
    """Print a sentence that names the parameters and the group, and then the set or the reason."""
    name = set_summary.name_parameters(verdict.shape, verdict.k, verdict.lambda_, verdict.t)
    group = describe_group(verdict.shape)
    paragraphs: list[str] = []
    if verdict.status == "no":
        answer, *paragraphs = split_reason(verdict.reason)
    elif verdict.status == "unknown":
        answer = f"Unknown: a {name} may or may not exist in {group}."
        paragraphs = [f"{verdict.reason}."]
    else:
        answer = f"Yes: a {name} exists in {group}."
    print_text(answer, "bold")
    for paragraph in filter(None, paragraphs):
        terminal.print_paragraphs([paragraph])

    facts: list[set_summary.Fact] = []
    if verdict.set:
        facts += set_summary.identity_facts(verdict.set)
        facts.append(set_views.elements_fact(verdict.set, verbose=verbose))
    facts += [("Reference", verdict.reference), ("Certificate", verdict.certificate_note)]
    if any(text for _, text in facts):
        print_text()
        terminal.print_facts(facts)


def _print_verdict(verdict: Verdict, *, verbose: bool) -> None:
    """Print the answer, that for any other groups of the order, and the next step."""
    _print_answer(verdict, verbose=verbose)
    verdict_views.print_groups(verdict)
    if verbose and verdict.set:
        set_views.print_details(verdict.set)
    if verdict.groups and len(verdict.groups) > 1:
        example = next((group for group in verdict.groups[1:] if group.set), verdict.groups[1])
        terminal.print_next_step(
            "ask about one group, to get its set or its reason.",
            f"adsrepo exists {sides(example.shape)} --k {example.k}",
        )
    elif verdict.status == "unknown":
        terminal.print_next_step(
            "a longer search may find a set.",
            f"adsrepo search {sides(verdict.shape)} --k {verdict.k} --time 60",
        )
