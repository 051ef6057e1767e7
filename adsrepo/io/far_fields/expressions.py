"""Work out what an expression in a heading, such as `10^(dB(GainTotal)/20)`, does to its quantity.

The expression is parsed and never run. Constant factors and offsets in dB are dropped, because only the
shape of a pattern matters.
"""

import ast
import math
import re
from collections.abc import Callable
from typing import NamedTuple

COMPLEX_PARTS = {"re": "re", "real": "re", "im": "im", "imag": "im"}
_MAGNITUDES = {"mag", "abs"}
_NORMALISATIONS = {"normalize", "normalise", "norm"}
_LOGARITHMS = {"db10": 1.0, "db20": 2.0, "log10": 0.1, "log": 0.1}
"""Each function as a multiple of 10 log₁₀."""


class Scale(NamedTuple):
    """How a value depends on the power P. It is P ** exponent, or 10 log₁₀ of that if `is_db`."""

    is_db: bool
    exponent: float


DB = Scale(is_db=True, exponent=1.0)
POWER = Scale(is_db=False, exponent=1.0)
FIELD = Scale(is_db=False, exponent=0.5)


class Term(NamedTuple):
    """An expression of one quantity, reduced to the quantity's name and the scale of the result."""

    name: str
    scale: Scale
    part: str = ""
    """`re` or `im`, if the expression takes that part of a complex field."""


class _UnknownExpression(Exception):
    """The expression is not one that can be undone."""


def parse(text: str, scale_of: Callable[[str], Scale]) -> Term | None:
    """Reduce an expression to a term, or return None unless it is known functions of one name.

    `scale_of` gives the scale of a plain name.
    """
    source = re.sub(r"(?<=[A-Za-z])\.|\s", "", text).replace("^", "**")
    has_letter_after_number = re.search(r"(?<![\w.])[\d.]+[^\W\deE]", source)  # Python would warn of it
    if not re.fullmatch(r"[-+*/.()\w]{1,120}", source) or has_letter_after_number:
        return None
    try:
        return _reduce(ast.parse(source, mode="eval").body, scale_of)
    except (_UnknownExpression, SyntaxError, ValueError):
        return None


def _reduce(node: ast.expr, scale_of: Callable[[str], Scale]) -> Term:
    match node:
        case ast.Name(id=name):
            return Term(name, scale_of(name))
        case ast.Call(func=ast.Name(id=function), args=[argument], keywords=[]):
            return _apply_function(function.lower(), _reduce(argument, scale_of))
        case ast.BinOp():
            return _apply_operator(node, scale_of)
    raise _UnknownExpression


def _constant(node: ast.expr) -> float | None:
    """Return the value of a constant, or None for anything else.

    The highest or lowest value of a trace is a constant of unknown size, and gives NaN.
    """
    match node:
        case ast.Constant(value=int(value) | float(value)) if 1e-30 < value < 1e30:
            return float(value)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            size = _constant(operand)
            return None if size is None else -size
        case ast.Call(func=ast.Name(id=function)) if function.lower() in ("max", "min"):
            return math.nan
    return None


def _apply_function(function: str, term: Term) -> Term:
    """Return the term that a function makes of its argument, which must not be in dB already."""
    function = re.sub("(?<=.)normali[sz]e$", "", function)  # HFSS has functions such as dB10normalize
    if term.scale.is_db:
        raise _UnknownExpression
    if function in _NORMALISATIONS or function in _MAGNITUDES:
        return term
    if term.part:
        raise _UnknownExpression
    if function in COMPLEX_PARTS:
        return term._replace(part=COMPLEX_PARTS[function])
    if function == "sqrt":
        return term._replace(scale=Scale(False, term.scale.exponent / 2))
    if function == "db" and term.scale in (POWER, FIELD):  # 10 log₁₀ of a gain, or 20 log₁₀ of a field
        return term._replace(scale=DB)
    if function in _LOGARITHMS:
        return term._replace(scale=Scale(True, term.scale.exponent * _LOGARITHMS[function]))
    raise _UnknownExpression


def _apply_operator(node: ast.BinOp, scale_of: Callable[[str], Scale]) -> Term:
    """Return the term that arithmetic makes of a term and a constant, or of a term times itself."""
    left = _constant(node.left)
    right = _constant(node.right)
    term = _reduce(node.left if left is None else node.right, scale_of)
    constant = right if left is None else left
    is_db, exponent = term.scale
    match node.op:
        case ast.Mult() if constant is None and not is_db and _reduce(node.right, scale_of) == term:
            scale = Scale(False, 2 * exponent)
        case ast.Mult() if constant is not None:
            scale = Scale(True, exponent * constant) if is_db else term.scale
        case ast.Div() if right is not None:
            scale = Scale(True, exponent / right) if is_db else term.scale
        case ast.Add() | ast.Sub() if is_db and right is not None:
            scale = term.scale
        case ast.Pow() if is_db and left is not None and left > 1:
            scale = Scale(False, exponent * 10 * math.log10(left))
        case ast.Pow() if not is_db and right is not None:
            scale = Scale(False, exponent * right)
        case _:
            raise _UnknownExpression
    if term.part or not 1e-3 < abs(scale.exponent) < 1e3:
        raise _UnknownExpression
    return term._replace(scale=scale)
