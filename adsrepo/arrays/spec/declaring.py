"""An option is a field of a dataclass. The function, the command, its help and the form follow from it."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
Options = TypeVar("Options")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Option:
    group: str
    metavar: str
    help: str
    label: str = ""
    """In the form, with the unit, where the name will not do."""
    example: str = ""
    choices: tuple[str, ...] = ()
    """All that it takes."""
    suggestions: tuple[str, ...] = ()
    """What the form offers, where it takes more."""
    needs: str = ""
    """The options without one of which it has no effect."""
    repeats: bool = False
    is_common: bool = False
    """The form shows it unfolded."""
    is_local: bool = False
    """It names a file, a program or the cores, so the atlas does not take it."""
    upload: str = ""
    """The kind of file that the atlas takes for it, as an upload."""
    name: str = ""
    kind: type = str
    """These two come from the field. `kind` is what text is turned into."""
    default: Any = None

    @property
    def key(self) -> str:
        """In a form or an address."""
        return self.name.rstrip("_")

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")


def option(group: str, metavar: str, help: str, label: str = "", example: str = "", **more: Any) -> Any:
    return shared(Option(group, metavar, help, label, example, **more))


def shared(declaration: Option) -> Any:
    """The field for an option that stands by itself."""
    return field(default=declaration.default, metadata={"option": declaration})


def switch(group: str, help: str, **more: Any) -> Any:
    return option(group, "", help, default=False, **more)


def kind_of(annotation: object) -> type:
    """An option that may have a unit, or several values, is passed on as text."""
    return next((kind for kind in (bool, int, float) if annotation in (kind, kind | None)), str)


def declared(options: Any) -> dict[str, Option]:
    return {
        one.name: replace(one.metadata["option"], name=one.name, kind=kind_of(one.type))
        for one in fields(options)
        if one.metadata
    }


def takes(
    options: Callable[P, Options],
    merged: Callable[[Any, dict[str, Any]], dict[str, Any]] = lambda _, given: given,
) -> Callable[[Callable[[Options], Result]], Callable[P, Result]]:
    """Give a function of one dataclass the signature of that class, for `help()` and for type checkers.

    `merged` may add to the arguments that were given.
    """

    def decorate(function: Callable[[Options], Result]) -> Callable[P, Result]:
        @wraps(function)
        def public(*arguments: P.args, **keywords: P.kwargs) -> Result:
            made: Any = options
            return function(made(**merged(options, signature.bind(*arguments, **keywords).arguments)))

        signature = inspect.signature(options).replace(return_annotation=function.__annotations__["return"])
        vars(public).update(__signature__=signature)
        return public

    return decorate
