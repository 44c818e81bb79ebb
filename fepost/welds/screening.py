"""Plane stress at free surface nodes that belong to no weld."""

from dataclasses import replace

import numpy as np

from fepost.job.welds import Weld
from fepost.welds.graphs import matches
from fepost.welds.plan import Plan, at_nodes
from fepost.welds.points import WeldPoints
from fepost.welds.skin import Skin
from fepost.welds.vectors import any_tangent, frames
from fepost_readers.arrays import Ints

_RIVALS = 3


def surface_plan(skin: Skin, nodes: Ints, weld: Weld) -> Plan:
    """A node on an edge has a normal for each face. Which face is free, only the stress shows."""
    surface = skin.surface
    point, sectors = matches(nodes, surface.start[skin.sector_corner])
    first, counts = np.searchsorted(point, np.arange(len(nodes))), np.bincount(point)
    rivals = np.minimum(np.arange(min(_RIVALS, counts.max())), counts[:, None] - 1)
    normal = skin.sector_normal[sectors[first[:, None] + rivals]]
    place = np.full(len(surface.points), -1)
    place[nodes] = np.arange(len(nodes))
    triangles = place[surface.facets]
    rival_frames = frames(any_tangent(normal), normal)
    points = WeldPoints(
        name="",
        weld=weld,
        labels=("",) * len(nodes),
        stress=np.empty((len(nodes), 0, 3)),
        thickness=np.full(len(nodes), weld.thickness or np.nan),
        nodes=nodes,
        position=surface.points[nodes],
        frame=rival_frames[:, 0],
        triangles=triangles[(triangles >= 0).all(axis=1)],
        flags={"singular": skin.singular[nodes]},
    )
    return replace(at_nodes(points, nodes, rival_frames), choose_station=True)
