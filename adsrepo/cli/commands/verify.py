"""`adsrepo verify`."""

import adsrepo
from adsrepo.cli import array_options, terminal, views
from adsrepo.cli import options as o
from adsrepo.cli.terminal import say
from adsrepo.report.text import classes


def verify(
    source: o.Input,
    shape: array_options.ShapeOfInput = None,
    one_based: array_options.OneBased = False,
    read_as: array_options.ReadAs = None,
    columns: array_options.Columns = None,
    symmetric: array_options.Symmetric = None,
    as_json: o.Json = False,
    db: o.Db = None,
) -> int:
    """Compute the true parameters of each set given.

    Example: adsrepo verify '{1,2,4} mod 7'
    """
    result = adsrepo.verify(
        o.checked_input(source),
        shape=shape,
        one_based=one_based,
        read_as=read_as,
        columns=columns,
        symmetric=symmetric,
        db=db,
    )
    if as_json:
        terminal.document(result.to_dict())
        return int(not result.ok)
    for number, diagnosis in enumerate(result.diagnoses, 1):
        record, label = diagnosis.set, f"{number}. " * (len(result.diagnoses) > 1)
        line = f"{label}{'Not exact' if record.kind == 'near' else 'Exact'}: {record.title}   id {record.id}"
        known = classes.of_set(record.id, diagnosis.known, diagnosis.classes)
        if diagnosis.ok and label:
            terminal.write(f"{line}\n" + (f"   {known}\n" if known else ""))
            continue
        say(line, "bold")
        if record.kind == "near":
            allowed = f"{record.lambda_} or {record.lambda_ + 1}"
            say(
                f"In an exact set with N = {record.n} and K = {record.k}, each nonzero shift τ is the "
                f"difference of {allowed} pairs of elements. That count, the autocorrelation a(τ), is "
                f"off at {len(diagnosis.off_values)} shifts:"
            )
            for value in sorted(set(diagnosis.off_values.tolist()))[:8]:
                shifts = diagnosis.off_shifts[diagnosis.off_values == value]
                say(f"  a(τ) = {value} at τ = {views.listed(shifts, 12)}")
        say(known)
        say(diagnosis.misprint and f"Misprint: {diagnosis.misprint}.")
        say(diagnosis.mend and f"{diagnosis.mend}.")
    for note in result.notes:
        say(note)
    return int(not result.ok)
