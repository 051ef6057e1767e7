"""These names live in `adsrepo.runtime.progress`."""

from adsrepo.runtime.progress import OmissionWarning, as_notes, warn

__all__ = ["OmissionWarning", "as_notes", "warn"]
