"""The pictures of sets, arrays and coverage, which `adsrepo.plots` makes public.

Matplotlib is slow to load, so these modules import it only inside the functions that need it.
"""
