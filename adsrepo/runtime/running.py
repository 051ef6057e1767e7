"""These names live in `budget`, `settings` and `threads`."""

from adsrepo.runtime.budget import Budget, Clock
from adsrepo.runtime.settings import SearchSettings
from adsrepo.runtime.threads import Workers, job_count

__all__ = ["Budget", "Clock", "SearchSettings", "Workers", "job_count"]
