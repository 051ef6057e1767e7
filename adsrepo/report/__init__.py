"""Results as people read them: as text, as pictures and as HTML."""
