"""A module for each command, with the function of its name.

The function's docstring is the command's help, and ends with an example. The function returns the exit code,
which is 1 for a negative answer. One that has no negative answer returns None.
"""
