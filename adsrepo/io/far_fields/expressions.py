"""What an expression in a heading, such as `10^(dB(GainTotal)/20)`, does to its quantity. It is never run."""

import ast
import math
import re
from collections.abc import Callable
from typing import NamedTuple

_SAME = {"mag", "abs", "normalize", "normalise", "norm"}
_PARTS = {"re": "re", "real": "re", "im": "im", "imag": "im"}
_LOGARITHMS = {"db10": 1.0, "db20": 2.0, "log10": 0.1, "log": 0.1}
"""Each is so many times ten times the logarithm."""


class Scale(NamedTuple):
    """A value is the power to this exponent, or ten times the logarithm of that, up to a constant."""

    is_db: bool
    exponent: float


DB, POWER, FIELD = Scale(True, 1.0), Scale(False, 1.0), Scale(False, 0.5)


class Term(NamedTuple):
    name: str
    scale: Scale
    part: str = ""
    """`re` or `im`."""


class Unknown(Exception):
    pass


def _constant(node: ast.expr) -> float | None:
    """The highest value of a trace is a constant too, of no known size."""
    match node:
        case ast.Constant(value=int(value) | float(value)) if 1e-30 < value < 1e30:
            return float(value)
        case ast.UnaryOp(op=ast.USub()) if (size := _constant(node.operand)) is not None:
            return -size
        case ast.Call(func=ast.Name(id=name)) if name.lower() in ("max", "min"):
            return math.nan
    return None


def _called(name: str, term: Term) -> Term:
    (is_db, exponent), name = term.scale, re.sub("(?<=.)normali[sz]e$", "", name)
    if name in _SAME - {"mag", "abs"} and not is_db:
        return term
    if is_db or (term.part and name not in _SAME):
        raise Unknown
    if name in _SAME or name in _PARTS:
        return term._replace(part=_PARTS.get(name, term.part))
    if name == "sqrt":
        return term._replace(scale=Scale(False, exponent / 2))
    if name == "db" and term.scale in (POWER, FIELD):  # ten times the logarithm of a gain, twenty of a field
        return term._replace(scale=DB)
    if name in _LOGARITHMS:
        return term._replace(scale=Scale(True, exponent * _LOGARITHMS[name]))
    raise Unknown


def _combined(node: ast.BinOp, term_of: Callable[[ast.expr], Term]) -> Term:
    left, right = _constant(node.left), _constant(node.right)
    term = term_of(node.left if left is None else node.right)
    (is_db, exponent), number = term.scale, right if left is None else left
    scale = None
    match node.op:
        case ast.Mult() if number is None and not is_db and term_of(node.right) == term:
            scale = Scale(False, 2 * exponent)
        case ast.Mult() if number is not None:
            scale = Scale(is_db, exponent * number if is_db else exponent)
        case ast.Div() if right is not None:
            scale = Scale(is_db, exponent / right if is_db else exponent)
        case ast.Add() | ast.Sub() if is_db and right is not None:
            scale = term.scale
        case ast.Pow() if is_db and left is not None and left > 1:
            scale = Scale(False, exponent * 10 * math.log10(left))
        case ast.Pow() if not is_db and right is not None:
            scale = Scale(False, exponent * right)
    if not scale or not 1e-3 < abs(scale.exponent) < 1e3 or term.part:
        raise Unknown
    return term._replace(scale=scale)


def parse(text: str, scale_of: Callable[[str], Scale]) -> Term | None:
    """`scale_of` gives that of a plain name. None for anything but known functions of one name."""

    def term_of(node: ast.expr) -> Term:
        match node:
            case ast.Name(id=name):
                return Term(name, scale_of(name))
            case ast.Call(func=ast.Name(id=name), args=[inner], keywords=[]):
                return _called(name.lower(), term_of(inner))
            case ast.BinOp():
                return _combined(node, term_of)
        raise Unknown

    plain = re.sub(r"(?<=[A-Za-z])\.|\s", "", text).replace("^", "**")
    if not re.fullmatch(r"[-+*/.()\w]{1,120}", plain) or re.search(r"(?<![\w.])[\d.]+[^\W\deE]", plain):
        return None
    try:
        return term_of(ast.parse(plain, mode="eval").body)
    except (Unknown, SyntaxError, ValueError):
        return None
