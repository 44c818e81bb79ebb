"""Abaqus result files."""
