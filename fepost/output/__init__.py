"""A run's data turned into tables, VTK files and the result folder."""
