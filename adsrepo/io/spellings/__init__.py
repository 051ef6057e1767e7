"""The ways in which people and programs write numbers down: a small recogniser for each."""
