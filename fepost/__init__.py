"""Fatigue life and utilisation of welded joints from finite element results."""
