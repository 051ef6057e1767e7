"""`adsrepo check`."""

import adsrepo
from adsrepo.cli import options as o
from adsrepo.cli import terminal
from adsrepo.cli.terminal import say
from adsrepo.phrases import counted


def check(as_json: o.Json = False, db: o.Db = None) -> int:
    """Verify the whole catalogue again.

    Example: adsrepo check
    """
    result = adsrepo.check(db=db)
    if as_json:
        terminal.document(result.to_dict())
    else:
        verdict = "all in order" if result.ok else counted(len(result.problems), "problem")
        held = f"{result.sets:,} sets, {result.proofs:,} proofs and {result.layouts:,} layouts"
        say(f"{result.path}: {held}; {verdict}.")
        terminal.some(list(result.problems))
    return int(not result.ok)
