"""Limits on a spec as a whole. Those on one expression are in `sphrac.expr.limits`."""

FILE_SIZE = 2**20  # bytes
NESTING = 16  # tables and lists inside one another
VALUES = 50_000  # tables, lists and values
ENTRIES = 1000  # in one table
TOTAL_SIZE = 200_000  # nodes of all trees that are not constants
WHERE_SHAPES = 100
NAME_LENGTH = 200
LARGEST = 1e30
SMALLEST = 1e-30  # of a value that must be positive
FRAMES = 100_000
HISTORY_ROWS = 10_000_000
STEPS = 10**12
PROBLEMS = 100  # listed at once
