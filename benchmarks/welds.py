"""Time and memory of the weld search and read-out on stiffened panels of up to a million nodes.

Run `python -m benchmarks.welds` in the checkout. Each case has a process of its own.
Times are processor time, on one core.
"""

import resource
import subprocess
import sys
import time

import numpy as np

from fepost.job.welds import Weld
from fepost.welds import extract, find_welds
from fepost_readers.model import Stress
from tests.welds.meshes import at, lattice

LOADS = 6
BAY = np.array(
    [0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 50, 60, 64, 68, 72, 76, 80, 84, 88, 92, 96]
)
NODES_A_CUBE = {"hex8": 1.4, "hex20": 5.1, "tet4": 1.4, "tet10": 9.5}


def panel(kind, nodes):
    """A square plate 10 thick in three layers, with a fillet welded stiffener every 100 mm."""
    bays = max(1, round((nodes / NODES_A_CUBE[kind] / 80 / 25) ** 0.5))
    along = round(nodes / NODES_A_CUBE[kind] / 80 / bays)
    xs = np.append((100 * np.arange(bays)[:, None] + BAY).ravel(), 100 * bays)
    zs = np.array([-10, -7, -3, 0, 6, 10, 14, 18, 22, 30, 40])
    filled = np.zeros((len(xs) - 1, along, len(zs) - 1), bool)
    filled[:, :, :3] = filled[10 :: len(BAY)] = filled[11 :: len(BAY)] = True

    def place(i, j, k):
        x, z = at(i, xs), at(k, zs)
        return x - (x % 100 - 50) * 0.6 * np.clip(z / 6, 0, 1), 4 * j, z

    return lattice(filled, place, kind)


def measure(kind, nodes):
    model = panel(kind, nodes)
    rng = np.random.default_rng(1)
    toes = Weld(name="toe", method="hot-spot", nodes="auto")
    begin = time.process_time()
    found = find_welds(model, toes, 1.0)
    times = [time.process_time() - begin]
    for weld in (toes, Weld(name="all", method="surface")):
        stresses = (Stress(rng.random((len(model.points), 6))) for _ in range(LOADS))
        begin = time.process_time()
        extract(model, [weld], stresses, 1.0, np.ones(LOADS))
        times.append(time.process_time() - begin)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    counts = f"{len(model.points):,} | {len(found)} | {sum(len(w.labels) for w in found):,}"
    print(f"| {kind} | {counts} | {' | '.join(f'{t:.1f} s' for t in times)} | {peak:.2f} GB |")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(sys.argv[1], float(sys.argv[2]))
    else:
        print("| Cells | Nodes | Welds | Toe nodes | Search | Hot spot | Surface | Peak memory |")
        print("|---" * 8 + "|", flush=True)
        for case in [("tet10", "1e5"), *((kind, "1e6") for kind in NODES_A_CUBE)]:
            subprocess.run([sys.executable, "-m", "benchmarks.welds", *case], check=True)
