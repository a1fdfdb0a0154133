"""Readers of the files that a spec names: meshes and point clouds."""
