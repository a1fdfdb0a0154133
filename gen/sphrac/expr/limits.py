"""Limits on one expression."""

LENGTH = 4000  # characters
NESTING = 32  # brackets, signs and powers inside one another
DEPTH = 128  # levels of the tree, with parameters substituted
SIZE = 5000  # nodes of the tree, with parameters substituted
MAGNITUDE = 1e150  # of any constant along the way
UNIT_POWER = 64
