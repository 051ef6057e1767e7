"""Addresses: from the root on a server, and relative in a static site, where some pages are missing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from adsrepo.arrays.results.layout import LayoutRecord
from adsrepo.phrases import sides
from adsrepo.sets.results.record import SetRecord
from adsrepo.sets.shape import Shape


@dataclass(frozen=True)
class Links:
    shapes: frozenset[tuple[int, ...]] | None = None
    """Those that a static site has; None on a server."""
    root: str = "/"
    has_yours: bool = False
    """Whether a static site has a page that lists the user's layouts."""

    @property
    def is_static(self) -> bool:
        return self.shapes is not None

    def seen_from(self, path: str) -> "Links":
        return replace(self, root="../" * path.count("/")) if self.is_static else self

    def file(self, path: str, query: Sequence[tuple[str, str]] = ()) -> str:
        return self.root + path + ("?" + urlencode(query, safe=":,@") if query else "")

    def page(self, path: str, **query: object) -> str:
        name = f"{path or 'index'}.html" if self.is_static else path
        return self.file(name, [(key, str(value)) for key, value in query.items()])

    def shape(self, shape: Sequence[int]) -> str | None:
        is_there = self.shapes is None or tuple(shape) in self.shapes
        return self.page(f"shape/{sides(shape)}") if is_there else None

    def cell(self, shape: Sequence[int], k: int) -> str | None:
        is_there = self.shapes is None or (tuple(shape) in self.shapes and 2 <= k <= math.prod(shape) // 2)
        return self.page(f"cell/{sides(shape)}/{k}") if is_there else None

    def set(self, record: SetRecord) -> str | None:
        return self.page(f"set/{record.id}") if self.cell(record.shape, record.k) else None

    def aperture(self, record: LayoutRecord) -> str:
        return self.page(f"layouts/{record.slug}")

    def layout(self, record: LayoutRecord) -> str | None:
        is_there = self.shapes is None or (
            "shape" in record.site and Shape.parse(record.aperture).sides in self.shapes
        )
        return self.page(f"layout/{record.id}") if is_there else None
