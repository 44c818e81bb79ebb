"""The input deck of CalculiX and Abaqus."""
