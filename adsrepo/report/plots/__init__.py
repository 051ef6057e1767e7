"""The pictures of sets, arrays and coverage, which `adsrepo.plots` makes public."""
