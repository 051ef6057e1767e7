"""The command line. Each command is a thin call to the library function of its name.

`app` assembles the commands and turns errors into exit codes. `commands` has a module for each command.
`options` and `array_options` declare their parameters, the `views` modules print their results, and
`terminal` does the printing.
"""

import gc
import time
from typing import NoReturn

_START_TIME = time.monotonic()
"""A time limit counts from here, because loading the libraries is part of the user's wait."""


def main() -> NoReturn:
    """Run the program `adsrepo` with the arguments of this process, and exit."""
    # Collecting garbage among the imports would take a tenth of a look-up's time. The collector is turned
    # on again once the command is loaded.
    gc.disable()
    from adsrepo.cli import app

    app.main(_START_TIME)
