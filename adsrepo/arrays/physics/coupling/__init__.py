"""Mutual coupling: from the voltages that feed the elements to the currents that radiate."""
