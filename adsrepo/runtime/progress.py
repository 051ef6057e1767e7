"""How slow work says what it is doing. The library is silent until someone listens."""

from collections.abc import Iterator
from contextlib import contextmanager


class Listener:
    """Hears notes and progress, and ignores them. The command line puts its own in place."""

    def note(self, text: str) -> None:
        pass

    def advance(self, label: str, fraction: float, detail: str) -> None:
        pass


_listeners = [Listener()]


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def note(text: str) -> None:
    _listeners[-1].note(text)


def advance(label: str, fraction: float, detail: str = "") -> None:
    _listeners[-1].advance(label, min(1.0, fraction), detail)
