"""Text that was pasted with the fences of a Markdown block."""

import re


def without_fences(text: str) -> str:
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text[:200] else text
