"""The command `check`, which verifies all that the catalogue holds."""

import adsrepo
from adsrepo.cli import options, terminal
from adsrepo.phrases import format_count


def check(as_json: options.Json = False, db: options.Db = None) -> int:
    """Verify the whole catalogue again.

    Example: adsrepo check
    """
    result = adsrepo.check(db=db)
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        contents = f"{result.sets:,} sets, {result.proofs:,} proofs and {result.layouts:,} layouts"
        verdict = "all in order" if result.ok else format_count(len(result.problems), "problem")
        terminal.print_text(f"{result.path}: {contents}; {verdict}.")
        terminal.print_first_lines(result.problems)
    return 0 if result.ok else 1
