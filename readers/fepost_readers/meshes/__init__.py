"""Meshes of pyvista and meshio, and the files that they read."""
