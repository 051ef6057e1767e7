"""The reason for a verdict, in the parts that the terminal and the atlas show separately."""

import re
from typing import NamedTuple

_START_OF_PROOF = re.compile(r"(?<=\.) (?=Proof[:,])")


class Reason(NamedTuple):
    """The parts of a reason. Each is whole sentences, or is empty."""

    answer: str
    remarks: str
    """What is known of other groups, what other sources report, and how to repeat a search."""
    proof: str


def split_reason(reason: str) -> Reason:
    """Divide the text that a result has as its `reason`."""
    statement, *proof = _START_OF_PROOF.split(f"{reason.removesuffix('.')}.", maxsplit=1)
    answer, *remarks = re.split(r"(?<=\.) ", statement, maxsplit=1)
    return Reason(answer, "".join(remarks), "".join(proof))
