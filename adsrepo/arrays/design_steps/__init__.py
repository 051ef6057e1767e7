"""The steps of `design`: request, site, supply, placement, refinement, notes, command and result."""
