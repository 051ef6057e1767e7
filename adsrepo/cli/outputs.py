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
from adsrepo.io.writers import registry
from adsrepo.io.writers.columns import channels_refusal
from adsrepo.report.plots import sheets
from adsrepo.runtime import progress


@dataclass(frozen=True, kw_only=True)
class OutputFiles:
    """The files to write. They are checked first, so that a wrong name does not cost a long refinement."""

    outputs: Sequence[PathLike]
    format: str | None
    """The format of the only output. None lets each file's suffix decide."""
    subarray: int
    """The number of the subarray that a solver's file drives."""
    plots: Sequence[PathLike]
    db: PathLike | None
    """The catalogue, which no output may overwrite."""

    def check(self, *, may_have_frequency: bool = True, may_be_two_way: bool = True) -> None:
        """Raise InputError if it is already clear that a file cannot be written.

        Args:
            may_have_frequency: Whether the array could have a frequency, which some formats need.
            may_be_two_way: Whether the array could be a two-way pair, which the format `channels` needs.
        """
        if not self.outputs and (self.format or self.subarray != 1):
            raise InputError("--format and --subarray are about the file of -o; add -o FILE")
        if self.format and len(set(self.outputs)) > 1:
            raise InputError("--format is for a single -o; with several, each file's suffix gives its format")
        for path in self.outputs:
            registry.choose_format(path, self.format, has_frequency=may_have_frequency)
            refuse_catalogue(path, self.db)
        if self.format == "channels" and not may_be_two_way:
            raise InputError(channels_refusal())
        output_paths = {files.check_target(path).resolve() for path in self.outputs}
        for path in self.plots:
            sheets.picture_format(path)
            if files.check_target(path).resolve() in output_paths:
                raise InputError(f"-o and --plot both name {path}; give each its own file")

    def write(self, array: Analysis) -> None:
        """Write every file that can be written, and then raise InputError if any could not."""
        save_output = partial(adsrepo.save, format=self.format, subarray=self.subarray)
        failures = []
        for save, paths in ((save_output, self.outputs), (adsrepo.plots.save, self.plots)):
            for path in paths:
                try:
                    save(array, path)
                except InputError as error:
                    failures.append(str(error))
                else:
                    progress.note(f"Wrote {path}")
        if failures:
            raise InputError("; ".join(dict.fromkeys(failures)))
