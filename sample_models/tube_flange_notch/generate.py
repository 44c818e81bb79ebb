"""Tube on a flange with its toe rounded to 1 mm, for notch stress. Running this needs ccx."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from modelling.calculix import solve
from modelling.fillets import notch_end, notch_section
from modelling.tube import LEG, LENGTH, RADIUS, WALL, tube_deck

NOTCH_RADIUS = 1.0


def weld_sets(x, r):
    """NOTCH is the rounded surface, and TOE the circle where it runs out into the tube."""
    end = notch_end(LEG, NOTCH_RADIUS)
    from_centre = np.hypot(x - end, r - RADIUS - NOTCH_RADIUS)
    return {
        "NOTCH": abs(from_centre - NOTCH_RADIUS) < 1e-6,
        "TOE": np.hypot(x - end, r - RADIUS) < 1e-6,
    }


if __name__ == "__main__":
    counts = {"on_weld": 6, "on_arc": 6, "on_wall": 13, "layers": 7}
    section = notch_section(WALL, LEG, LENGTH, NOTCH_RADIUS, first_layer=0.08, **counts)
    solve(Path(__file__).parent, tube_deck("Tube on a flange, 1 mm notch", section, 20, weld_sets))
