"""Difference sets, almost difference sets, and the antenna arrays made from them.

Each command of `adsrepo` is the function of the same name here; `import` is `import_`.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "1.3.0"

__all__ = [
    "AdsrepoError",
    "Analysis",
    "CatalogueError",
    "Design",
    "InputError",
    "SetRecord",
    "analyze",
    "campaign",
    "check",
    "classes",
    "compare",
    "construct",
    "coverage",
    "design",
    "equivalent",
    "exists",
    "export",
    "families",
    "find",
    "import_",
    "layouts",
    "plots",
    "save",
    "search",
    "serve",
    "show",
    "site",
    "verify",
]

# Names are loaded when first used, so that a look-up does not wait for the parts that it does not need.
# A name that is not listed here is the function in the module of that name under `api`.
_HOMES = {
    "AdsrepoError": "base.errors",
    "CatalogueError": "base.errors",
    "InputError": "base.errors",
    "Analysis": "results.array",
    "Design": "results.design",
    "SetRecord": "results.record",
    "serve": "web.serve",
    "site": "web.site",
}

if TYPE_CHECKING:
    from adsrepo import plots
    from adsrepo.api.analyze import analyze
    from adsrepo.api.campaign import campaign
    from adsrepo.api.check import check
    from adsrepo.api.classes import classes
    from adsrepo.api.compare import compare
    from adsrepo.api.construct import construct
    from adsrepo.api.coverage import coverage
    from adsrepo.api.design import design
    from adsrepo.api.equivalent import equivalent
    from adsrepo.api.exists import exists
    from adsrepo.api.export import export
    from adsrepo.api.families import families
    from adsrepo.api.find import find
    from adsrepo.api.import_ import import_
    from adsrepo.api.layouts import layouts
    from adsrepo.api.save import save
    from adsrepo.api.search import search
    from adsrepo.api.show import show
    from adsrepo.api.verify import verify
    from adsrepo.base.errors import AdsrepoError, CatalogueError, InputError
    from adsrepo.results.array import Analysis
    from adsrepo.results.design import Design
    from adsrepo.results.record import SetRecord
    from adsrepo.web.serve import serve
    from adsrepo.web.site import site
else:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'adsrepo' has no attribute {name!r}")
        if name == "plots":
            return importlib.import_module("adsrepo.plots")
        return getattr(importlib.import_module(f"adsrepo.{_HOMES.get(name, f'api.{name}')}"), name)

    def __dir__() -> list[str]:
        return sorted([*__all__, "__version__"])
