"""Tube on a flange with a sharp toe, for hot-spot stress. Running this needs ccx."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from modelling.calculix import solve
from modelling.fillets import sharp_section
from modelling.tube import LEG, LENGTH, RADIUS, WALL, tube_deck

# Element borders in mm from the toe, with rings of nodes at 0.4 t and 1.0 t.
FROM_TOE = [0, 2, 4, 7, 10, 15, 24, 38, 58, 85, 120, LENGTH - LEG]


def weld_sets(x, r):
    return {"TOE": np.hypot(x - LEG, r - RADIUS) < 1e-6}


if __name__ == "__main__":
    section = sharp_section(WALL, LEG, FROM_TOE, on_weld=4, layers=4)
    solve(Path(__file__).parent, tube_deck("Tube on a flange, sharp toe", section, 32, weld_sets))
