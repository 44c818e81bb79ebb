"""The model in grey with its welds in colour: in a window, or as a picture."""
