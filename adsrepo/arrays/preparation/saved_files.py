"""Finding the data of the far-field and Touchstone files that a saved layout was judged with.

Data that cannot be found is an error. No other file, and no simpler model, ever takes its place.
"""

import os
from dataclasses import dataclass, replace
from typing import Any

from adsrepo import files
from adsrepo.arrays.preparation.hardware import ELEMENTS
from adsrepo.arrays.results.layout import is_layout_id
from adsrepo.arrays.spec.arrays import ArrayOptions
from adsrepo.attachments import Attachment
from adsrepo.catalogue.store.opening import Catalogue, open_catalogue
from adsrepo.errors import InputError, excerpt
from adsrepo.io import sources
from adsrepo.io.far_fields import embedded
from adsrepo.io.item import Saved
from adsrepo.io.references import Reference
from adsrepo.io.touchstone import network

_LOADERS = {"element": embedded.load, "coupling": network.load}


class MissingFile(InputError):
    """A layout holds only the path of a file, and no file can be read there."""


def is_built_in(name: str) -> bool:
    """Tell whether a saved element or coupling is one of our models, such as `patch` or `dipole:50`."""
    return name.lower().partition(":")[0] in (*ELEMENTS, "none")


@dataclass(frozen=True)
class _Finder:
    source: Any
    """Where the saved layout came from."""
    options: ArrayOptions
    catalogue: Catalogue | None

    def _paths(self, name: str) -> list[str]:
        """Return the files that a saved name may mean: in the working folder, or beside the saved layout.

        Text from elsewhere, such as standard input, may not name a file of this machine.
        """
        if files.is_file(self.source):
            folder = os.path.dirname(self.source)
            candidates = [name, os.path.join(folder, name), os.path.join(folder, os.path.basename(name))]
        elif is_layout_id(self.source) or not isinstance(self.source, str | bytes | dict):
            candidates = [name]
        else:
            candidates = []
        return [path for path in dict.fromkeys(candidates) if files.is_file(path) and os.path.isfile(path)]

    def _in_catalogue(self, sha256: str) -> bytes | None:
        if self.catalogue:
            return self.catalogue.files.content(sha256)
        with open_catalogue(self.options.db) as catalogue:
            return catalogue.files.content(sha256)

    def _by_digest(self, reference: Reference, option: str, advice: str) -> Attachment:
        if reference.content is not None:
            return Attachment(reference.name, reference.content)
        is_stored = is_layout_id(self.source) and not files.is_file(self.source)
        paths = [] if is_stored else self._paths(reference.name)
        for path in paths:
            file = _LOADERS[option](path)
            if file.sha256 == reference.sha256:
                return file
        content = self._in_catalogue(reference.sha256)
        if content is not None:
            return Attachment(reference.name, content)
        if paths:
            fault = "the file of that name now has other content"
        else:
            fault = "neither that file nor an intact copy of its data is here"
        raise InputError(
            f"the layout was saved with the {option} {excerpt(reference.name, 80)}, and {fault}; {advice}"
        )

    def _by_path(self, name: str, option: str, advice: str) -> Attachment:
        found = [_LOADERS[option](path) for path in self._paths(name)]
        subject = f"the layout holds only the name of its {option} file, {excerpt(name, 200)}"
        if not found:
            raise MissingFile(f"{subject}, which cannot be opened from here; {advice}")
        if not os.path.isabs(name) and found[0].sha256 != found[-1].sha256:
            raise InputError(f"{subject}, and {found[0].name} and {found[-1].name} differ; {advice}")
        return found[0]

    def data_of(self, saved: Any, option: str, flag: str) -> Any:
        """Return the Attachment for a saved file. Return a built-in model, or None, as it is."""
        advice = f"give the file to `analyze` or `design` with {flag}"
        if isinstance(saved, Reference):
            return self._by_digest(saved, option, advice)
        if isinstance(saved, str) and not is_built_in(saved):
            return self._by_path(saved, option, advice)
        if saved is not None and not isinstance(saved, str | Attachment):
            raise InputError(f"the saved {option} must be the name of a model or a file; {advice}")
        return saved


def with_data(saved: Saved, options: ArrayOptions, source: Any, catalogue: Catalogue | None = None) -> Saved:
    """Return a saved layout with the data of each of its files that no option overrides.

    The data comes from the saved layout itself, from a file with the saved digest, or from the catalogue.
    A caller that has the catalogue open passes it. Otherwise that of the options is opened if need be.
    """
    finder = _Finder(source, options, catalogue)
    if options.coupling is None:
        saved = replace(saved, coupling=finder.data_of(saved.coupling, "coupling", "--coupling"))
    if options.element is not None or options.element_cos is not None:
        return saved
    overridden = {index for index, subarray in enumerate(options.each or ()) if "element" in subarray}
    if getattr(options, "balance", False) or (options.each and len(overridden) == len(options.each)):
        saved = replace(saved, element=None)
    parts = []
    for index, part in enumerate(saved.parts):
        if part.own and "element" in part.own and index not in overridden:
            element = finder.data_of(part.own["element"], "element", "--each element=FILE, or --element")
            part = replace(part, own=part.own | {"element": element})
        parts.append(part)
    return replace(saved, parts=tuple(parts), element=finder.data_of(saved.element, "element", "--element"))


def is_same_file(given: Any, saved: Any, option: str) -> bool:
    """Tell whether an option gives the very file that a layout was saved with.

    Where the layout has no digest, the last part of the name is all that there is to compare.
    """
    if not sources.has_name(given):
        return False
    if isinstance(saved, Reference | Attachment):
        return _LOADERS[option](given).sha256 == saved.sha256
    return isinstance(saved, str) and sources.base_name(given) == os.path.basename(saved)
