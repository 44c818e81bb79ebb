"""CalculiX result files."""
