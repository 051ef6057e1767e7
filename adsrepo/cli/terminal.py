"""Printing results on standard output, and notes and progress on standard error.

Every text goes out as plain text, so that nothing from a user's file is taken for markup or can steer the
terminal. Rich is imported only when it is needed, so a command that prints JSON does not wait for it.
"""

import json
import re
import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from adsrepo.cli import symbols
from adsrepo.runtime.progress import Listener

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.progress import Progress

_MAX_LISTED_LINES = 50
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
"""Control characters, line separators, marks that change the direction of text, and lone surrogates."""

# A job that ends sooner than these delays shows no progress at all.
_SECONDS_BEFORE_BAR = 0.3
_SECONDS_BEFORE_FIRST_LINE = 2
_SECONDS_BETWEEN_LINES = 5
_BAR_WIDTH = 24


class OutputClosed(Exception):
    """Standard output is a pipe whose reader has closed it.

    This replaces BrokenPipeError, which Typer would catch and turn into the exit code 1.
    """


def printable(text: str) -> str:
    """Replace the characters that could steer a terminal, and spell out those that it cannot show."""
    return symbols.fit_to_encoding(_UNPRINTABLE.sub(" ", text), sys.stdout.encoding)


def _start_bar(*, knows_total: bool) -> "Progress":
    """Show a progress bar on standard error, between a label and a detail. It vanishes when it stops."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.fields[label]}", markup=False),
        BarColumn(_BAR_WIDTH),
        TextColumn("{task.fields[detail]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1 if knows_total else None, label="", detail="")
    bar.start()
    return bar


class Reporter(Listener):
    """Prints the library's notes, and its progress as a bar on a terminal or else as a line now and then."""

    _bar: ClassVar["Progress | None"] = None
    """The bar on the screen. It belongs to the class, because any output must remove it first."""

    def __init__(self) -> None:
        self._label = ""
        self._next_report_time = 0.0
        self._printed_notes: set[str] = set()

    def __enter__(self) -> "Reporter":
        return self

    def __exit__(self, *_: object) -> None:
        self.remove_bar()

    @classmethod
    def remove_bar(cls) -> None:
        """Take the progress bar off the screen, if there is one."""
        if cls._bar:
            cls._bar.stop()
            cls._bar = None

    def note(self, text: str) -> None:
        """Print a note, unless it has been printed before."""
        if text in self._printed_notes:
            return
        self._printed_notes.add(text)
        self.remove_bar()
        print(printable(text), file=sys.stderr, flush=True)

    def advance(self, label: str, fraction: float, detail: str) -> None:
        """Show the progress of a job, if a report is due. A new label begins a new job."""
        now = time.monotonic()
        is_terminal = sys.stderr.isatty()
        if label != self._label:
            self.remove_bar()
            self._label = label
            delay = _SECONDS_BEFORE_BAR if is_terminal else _SECONDS_BEFORE_FIRST_LINE
            self._next_report_time = now + delay
        if now < self._next_report_time:
            return

        if is_terminal:
            if Reporter._bar is None:
                Reporter._bar = _start_bar(knows_total=bool(fraction))
            task = Reporter._bar.task_ids[0]
            Reporter._bar.update(task, completed=fraction, label=printable(label), detail=detail)
            return
        self._next_report_time = now + _SECONDS_BETWEEN_LINES
        state = []
        if fraction:
            state.append(f"{fraction:.0%}")
        if detail:
            state.append(detail)
        print(printable(f"{label}: {', '.join(state)}"), file=sys.stderr, flush=True)


def write(text: str) -> None:
    """Write a text to standard output exactly as it is."""
    Reporter.remove_bar()
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise OutputClosed from None


def print_json(document: Any) -> None:
    """Print a document as one line of strict JSON."""
    write(json.dumps(document, allow_nan=False) + "\n")


def _print_with_rich(renderable: "RenderableType") -> None:
    """Print what Rich lays out, without the spaces with which it pads each line."""
    from rich.console import Console

    console = Console(highlight=False)
    with console.capture() as captured:
        console.print(renderable)
    write("".join(line.rstrip(" ") + "\n" for line in captured.get().splitlines()))


def print_text(text: str | None = "", style: str = "") -> None:
    """Print a paragraph, wrapped to the terminal. The default is a blank line, and None prints nothing."""
    from rich.text import Text

    if text is not None:
        _print_with_rich(Text(printable(text), style))


def print_first_lines(lines: Sequence[str]) -> None:
    """Print the beginning of a list that may be long, and say how many lines are left out."""
    for line in lines[:_MAX_LISTED_LINES]:
        print_text(line)
    if len(lines) > _MAX_LISTED_LINES:
        print_text(f"... and {len(lines) - _MAX_LISTED_LINES:,} more; --json lists them all.")


def print_table(
    rows: Sequence[Sequence[str]], *, left_aligned: Sequence[int] = (0,), wrapped: Sequence[int] = ()
) -> None:
    """Print a table whose first row holds the headings.

    Args:
        rows: The text of each entry, row by row.
        left_aligned: The indices of the columns to align on the left. The others are aligned on the right.
        wrapped: The indices of the columns whose text may take several lines. They are aligned on the left.
    """
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, heading in enumerate(rows[0]):
        is_left_aligned = index in left_aligned or index in wrapped
        table.add_column(
            # A heading may have two lines, which `printable` would join.
            Text(symbols.fit_to_encoding(heading, sys.stdout.encoding)),
            justify="left" if is_left_aligned else "right",
            no_wrap=index not in wrapped,
            overflow="fold",
        )
    for row in rows[1:]:
        table.add_row(*(Text(printable(entry)) for entry in row))
    _print_with_rich(table)


def choose_glyphs(unicode_glyphs: str, ascii_glyphs: str) -> str:
    """Return the characters to draw with: the first if the output's encoding is Unicode, else the second."""
    encoding = (sys.stdout.encoding or "").lower()
    return unicode_glyphs if "utf" in encoding else ascii_glyphs
