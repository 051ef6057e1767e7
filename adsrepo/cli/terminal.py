"""Printing. Every text goes out as plain text, so that none of a user's is taken for markup."""

import json
import re
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar

from adsrepo.cli import symbols
from adsrepo.runtime.progress import Listener

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.progress import Progress

_MOST_LISTED = 50
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class ReaderLeft(Exception):
    """Standard output was a pipe, and is closed."""


def inert(text: str) -> str:
    """Without the characters that steer a terminal, or that it cannot show."""
    return symbols.fitted(_CONTROL.sub(" ", text), sys.stdout.encoding)


class Reporter(Listener):
    """Notes on standard error; and progress, as a bar on a terminal or else a line now and then."""

    _bar: ClassVar["Progress | None"] = None

    def __enter__(self) -> "Reporter":
        self._label, self._due = "", 0.0
        self._said: set[str] = set()
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    @classmethod
    def clear(cls) -> None:
        if cls._bar:
            cls._bar.stop()
            cls._bar = None

    def note(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self.clear()
            print(inert(text), file=sys.stderr, flush=True)

    def advance(self, label: str, fraction: float, detail: str) -> None:
        now, is_terminal = time.monotonic(), sys.stderr.isatty()
        if label != self._label:
            self.clear()
            self._label, self._due = label, now + (0.3 if is_terminal else 2)
        if now < self._due:
            return
        if not is_terminal:
            self._due = now + 5
            parts = [f"{fraction:.0%}" if fraction else "", detail]
            print(inert(f"{label}: {', '.join(filter(None, parts))}"), file=sys.stderr, flush=True)
            return
        if Reporter._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TextColumn

            texts = [TextColumn(f"{{task.fields[{name}]}}", markup=False) for name in ("label", "detail")]
            Reporter._bar = Progress(
                texts[0],
                BarColumn(24),
                texts[1],
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            Reporter._bar.add_task("", total=1 if fraction else None, label="", detail="")
            Reporter._bar.start()
        Reporter._bar.update(Reporter._bar.task_ids[0], completed=fraction, label=inert(label), detail=detail)


@contextmanager
def _output() -> Iterator[None]:
    Reporter.clear()
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        raise ReaderLeft from None


def write(text: str) -> None:
    with _output():
        sys.stdout.write(text)


def document(content: Any) -> None:
    write(json.dumps(content, allow_nan=False) + "\n")


def _show(renderable: "RenderableType") -> None:
    from rich.console import Console

    console = Console(highlight=False)
    with console.capture() as captured:
        console.print(renderable)
    write("".join(line.rstrip(" ") + "\n" for line in captured.get().splitlines()))


def say(text: str | None = "", style: str = "") -> None:
    """A paragraph, wrapped to the terminal; nothing for None."""
    from rich.text import Text

    if text is not None:
        _show(Text(inert(text), style))


def some(lines: list[str]) -> None:
    """The first lines of a long list."""
    for line in lines[:_MOST_LISTED]:
        say(line)
    if len(lines) > _MOST_LISTED:
        say(f"... and {len(lines) - _MOST_LISTED:,} more; --json lists them all.")


def table(rows: Sequence[Sequence[str]], *, left: Sequence[int] = (0,), wrap: Sequence[int] = ()) -> None:
    """The first row is the header. Columns are set to the right, but for those in `left` and `wrap`."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, heading in enumerate(rows[0]):
        side = index in left or index in wrap
        grid.add_column(
            Text(symbols.fitted(heading, sys.stdout.encoding)),
            justify="left" if side else "right",
            no_wrap=index not in wrap,
            overflow="fold",
        )
    for row in rows[1:]:
        grid.add_row(*(Text(inert(cell)) for cell in row))
    _show(grid)


def glyphs(fancy: str, plain: str) -> str:
    """`fancy`, if the output's encoding has those characters."""
    return fancy if "utf" in (sys.stdout.encoding or "").lower() else plain
