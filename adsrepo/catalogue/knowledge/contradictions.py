"""Merged into `adsrepo.catalogue.check`. This name is that module, so that patching a constant works."""

import sys

from adsrepo.catalogue import check

sys.modules[__name__] = check
