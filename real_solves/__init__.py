"""Real CalculiX solves that check fepost's weld stresses. Run `python -m real_solves`."""
