"""Sidelobe criteria, which say where the main lobe ends and what level is allowed outside it."""
