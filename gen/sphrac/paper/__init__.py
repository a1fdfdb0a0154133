"""The six studies of Rahimi and Moutsanidis (2022): run them, measure them, compare.

Each study's module has a `measure(results)` that works at any spacing. Its values are SI, angles
are in degrees, and what did not happen in the run is None.
"""
