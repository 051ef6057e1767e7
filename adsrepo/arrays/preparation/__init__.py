"""From what a user asks to the checked values that the work is done on."""
