"""Whether a cell has an exact set, and the map of many such answers."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from adsrepo.sets.results.record import Json, SetRecord


@dataclass(frozen=True, slots=True)
class Verdict:
    shape: tuple[int, ...]
    k: int
    lambda_: int
    t: int
    status: str
    """`yes`, `no` or `unknown`."""
    reason: str
    claim: Mapping[str, str] | None = None
    """What an imported file says of the cell. It is quoted, and never decides `status`."""
    set: SetRecord | None = None

    def to_dict(self) -> Json:
        document = {"shape": list(self.shape), "k": self.k, "lambda": self.lambda_, "t": self.t}
        document |= {"status": self.status, "reason": self.reason, "claim": self.claim and dict(self.claim)}
        return document | ({"set": self.set.to_dict()} if self.set else {})


@dataclass(frozen=True)
class Coverage:
    cells: tuple[Verdict, ...]

    @property
    def counts(self) -> dict[str, int]:
        tally = Counter(cell.status for cell in self.cells)
        return {status: tally[status] for status in ("yes", "no", "unknown")}

    def to_dict(self) -> Json:
        return {"counts": self.counts, "cells": [cell.to_dict() for cell in self.cells]}
