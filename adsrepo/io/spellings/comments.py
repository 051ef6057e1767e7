"""Comments, which begin with `#`, `%` or `//`."""

import re

HASH_COMMENT = r"#(?!N/A|[A-Z/0]{3,6}[!?])"
"""A spreadsheet's error, such as #DIV/0!, is a missing value and no comment."""
_COMMENT = re.compile(rf"(?:{HASH_COMMENT}|(?<!\\)%|//)(.*)")


def take(line: str) -> tuple[str, str | None]:
    if any(mark in line for mark in "#%/") and (comment := _COMMENT.search(line)):
        return line[: comment.start()], comment[1].strip("#%/ \t")
    return line, None
