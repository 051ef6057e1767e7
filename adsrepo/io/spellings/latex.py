"""LaTeX: commands for sets, groups and moduli."""

import re

_LATEX = [
    (re.compile(r"\\(?:mathbb|mathbf|mathcal|mathrm|text|textrm|operatorname)\s*\{([^{}]{0,40})\}"), r"\1"),
    (re.compile(r"\\[pb]?mod\s*(?:\{([^{}]{0,40})\})?"), r" mod \1"),
    (re.compile(r"\\times"), "x"),
    (re.compile(r"\\(?:left|right|[bB]igg?[lr]?|q?quad|[,;:! \[\]()])|\\\\"), " "),
    (re.compile(r"\\(?=[{}]|lambda|Lambda|in|subset)"), ""),
]


def plain(line: str) -> str:
    for pattern, replacement in _LATEX if "\\" in line else ():
        line = pattern.sub(replacement, line)
    return line
