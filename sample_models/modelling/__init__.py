"""Meshing, loading and solving that the model generators share. Units: mm, N, MPa."""
