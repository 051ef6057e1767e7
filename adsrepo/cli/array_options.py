"""The options that follow from those of `design` and `analyze`, which a look-up need not load."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from adsrepo.arrays.spec.model import declarations
from adsrepo.cli.options import option_for, shape_argument
from adsrepo.naming import flag


def _declared(name: str, options: str = "design") -> Any:
    one = declarations(options)[name]
    if (name, options) == ("shape", "design"):
        return shape_argument()
    return option_for(one, flag(name), *["-k"] * (name == "k"))


def with_options(options: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Put a parameter for each declared option in the place of a command's `**keywords`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        parameters = list(inspect.signature(command).parameters.values())[:-1]
        for name, one in declarations(options).items():
            kind: Any = list[str] if one.repeats else one.kind
            annotation = Annotated[kind | None, _declared(name, options)]
            parameters.append(
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            )

        @wraps(command)
        def given(**keywords: Any) -> Any:
            """An option that was left out stays out, so that a specification can give it."""
            return command(**{name: own for name, own in keywords.items() if own is not None and own != []})

        vars(given)["__signature__"] = inspect.Signature(parameters)
        given.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return given

    return decorate


Unit = Annotated[str | None, _declared("unit", "analyze")]
ScanRange = Annotated[str | None, _declared("scan_range")]
ShapeOfInput = Annotated[str | None, _declared("shape", "analyze")]
OneBased = Annotated[bool, _declared("one_based")]
ReadAs = Annotated[str | None, _declared("read_as")]
Columns = Annotated[str | None, _declared("columns")]
Symmetric = Annotated[str | None, _declared("symmetric")]
