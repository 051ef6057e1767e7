"""How a result shows itself in a notebook.

The code that draws a result depends on the result's class. So the class does not import that code: the
package hands it to `draw_with` instead.
"""

from collections.abc import Callable

Renderer = Callable[[object], str | None]

_renderers: list[Renderer] = []


def draw_with(renderer: Renderer) -> None:
    """Set the function that turns a result into HTML."""
    _renderers.append(renderer)


class Shown:
    """A base class for the results that a notebook shows as a table and a picture."""

    def _repr_html_(self) -> str | None:
        return _renderers[-1](self)
