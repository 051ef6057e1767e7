"""The command `verify`, which tells whether sets are exact and diagnoses those that are not."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import adsrepo
from adsrepo.cli import options, terminal
from adsrepo.cli.terminal import print_text
from adsrepo.cli.views import set_views
from adsrepo.phrases import how_often
from adsrepo.report.text import classes
from adsrepo.report.text.answers import set_summary
from adsrepo.report.text.sets import describe_exact_counts
from adsrepo.sets.results.record import exact_counts
from adsrepo.sets.shape import Shape
from adsrepo.sets.subset import Subset

if TYPE_CHECKING:
    from adsrepo.catalogue.verify import Diagnosis

_MAX_WRONG_VALUES = 4
_MAX_SHIFTS_PER_VALUE = 12


def verify(
    source: options.Input,
    shape: options.ShapeOfInput = None,
    one_based: options.OneBased = False,
    read_as: options.ReadAs = None,
    columns: options.Columns = None,
    parts: options.Parts = None,
    symmetric: options.Symmetric = None,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
    db: options.Db = None,
) -> int:
    """Check whether a set is a difference set or an almost difference set.

    The parameters are computed from the elements. A file may hold many sets.

    Example: adsrepo verify '{1,2,4} mod 7'
    """
    options.refuse_mistyped_option(source)
    result = adsrepo.verify(
        source,
        shape=shape,
        one_based=one_based,
        read_as=read_as,
        columns=columns,
        parts=parts,
        symmetric=symmetric,
        db=db,
    )
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        if len(result.diagnoses) == 1:
            _print_diagnosis(result.diagnoses[0], verbose=verbose)
        else:
            _print_several(result.diagnoses, verbose=verbose)
        terminal.print_paragraphs(result.notes)
    return 0 if result.ok else 1


def _answer(diagnosis: "Diagnosis") -> str:
    record = diagnosis.set
    if record.kind == "near":
        return "No: this is neither a difference set nor an almost difference set."
    if not diagnosis.ok:
        return f"Not as stated: this is a {set_summary.name_set(record)}."
    return f"Yes: this is a {set_summary.name_set(record)}."


def _describe_class(diagnosis: "Diagnosis") -> str | None:
    return classes.of_set(diagnosis.set.id, diagnosis.known, diagnosis.classes)


def _describe_wrong_differences(diagnosis: "Diagnosis") -> str:
    """Say how often each difference should occur, and list those that do not."""
    record = diagnosis.set
    frequency = describe_exact_counts(record)
    sentences = [f"With N = {record.n} and K = {record.k}, each nonzero difference must occur {frequency}."]
    counts = record.autocorrelation.ravel()
    wrong_values = sorted(set(counts[1:].tolist()) - set(exact_counts(record)))
    shape = Shape(*record.shape)
    for value in wrong_values[:_MAX_WRONG_VALUES]:
        has_value = counts == value
        has_value[0] = False
        shifts = Subset(shape, has_value).elements
        listed = set_views.format_elements(shifts, _MAX_SHIFTS_PER_VALUE)
        subject = "This one occurs" if len(shifts) == 1 else "These occur"
        sentences.append(f"{subject} {how_often(value)}: {listed}.")
    if len(wrong_values) > _MAX_WRONG_VALUES:
        sentences.append(f"Others occur up to {wrong_values[-1]:,} times.")
    return " ".join(sentences)


def _print_diagnosis(diagnosis: "Diagnosis", *, verbose: bool, label: str = "") -> None:
    """Print what one set is, what is wrong with it, and whether the catalogue knows it."""
    record = diagnosis.set
    print_text(label + _answer(diagnosis), "bold")
    if not label:
        print_text()
    terminal.print_facts(
        [
            ("Misprint", f"{diagnosis.misprint}." if diagnosis.misprint else None),
            ("Why not", _describe_wrong_differences(diagnosis) if record.kind == "near" else None),
            ("Repair", f"{diagnosis.mend}." if diagnosis.mend else None),
            ("Id", record.id),
            ("Catalogue", _describe_class(diagnosis)),
        ]
    )
    if verbose:
        set_views.print_details(record)


def _print_several(diagnoses: Sequence["Diagnosis"], *, verbose: bool) -> None:
    """Print how many of the sets are in order, and then each set by its number."""
    good_count = sum(diagnosis.ok for diagnosis in diagnoses)
    if good_count == len(diagnoses):
        print_text(f"Yes: all {good_count:,} sets are exact.", "bold")
    else:
        print_text(f"No: only {good_count:,} of the {len(diagnoses):,} sets are exact and as stated.", "bold")
    print_text()
    for number, diagnosis in enumerate(diagnoses, 1):
        if verbose or not diagnosis.ok:
            _print_diagnosis(diagnosis, verbose=verbose, label=f"{number}. ")
            continue
        print_text(f"{number}. {set_summary.name_set(diagnosis.set)}, id {diagnosis.set.id}")
        print_text(_describe_class(diagnosis), indent="   ")
