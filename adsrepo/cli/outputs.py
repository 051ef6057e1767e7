"""The files that `design` and `analyze` write: those of -o and --plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import adsrepo
from adsrepo import files
from adsrepo.arrays.results.analysis import Analysis
from adsrepo.catalogue.store.location import refuse_catalogue
from adsrepo.errors import InputError
from adsrepo.files import PathLike
from adsrepo.io.writers import channels, registry
from adsrepo.report.plots import sheets
from adsrepo.runtime import progress


@dataclass(frozen=True)
class Outputs:
    """The files to write. They are checked first, so that a wrong name does not cost a long refinement."""

    outputs: Sequence[PathLike]
    format: str | None
    subarray: int
    plots: Sequence[PathLike]
    db: PathLike | None = None

    def check(self, *, may_have_frequency: bool, may_be_two_way: bool = True) -> None:
        if not self.outputs and (self.format or self.subarray != 1):
            raise InputError("--format and --subarray are about the file of -o; add -o FILE")
        if self.format and len(set(self.outputs)) > 1:
            raise InputError("--format is for a single -o; with several, each file's suffix gives its format")
        for path in self.outputs:
            registry.choose(path, self.format, has_frequency=may_have_frequency)
            refuse_catalogue(path, self.db)
        if self.format == "channels" and not may_be_two_way:
            raise InputError(channels.NEEDS)
        targets = {files.check_target(path).resolve() for path in self.outputs}
        for path in self.plots:
            sheets.kind_of(path)
            if files.check_target(path).resolve() in targets:
                raise InputError(f"-o and --plot both name {path}; give each its own file")

    def write(self, array: Analysis) -> None:
        """Write every file that can be written, and then raise InputError if any could not."""
        save = partial(adsrepo.save, format=self.format, subarray=self.subarray)
        failures = []
        for writer, paths in ((save, self.outputs), (adsrepo.plots.save, self.plots)):
            for path in paths:
                try:
                    writer(array, path)
                except InputError as error:
                    failures.append(str(error))
                else:
                    progress.note(f"Wrote {path}")
        if failures:
            raise InputError("; ".join(dict.fromkeys(failures)))
