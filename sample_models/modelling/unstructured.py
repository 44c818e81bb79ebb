"""Unstructured quadratic meshes from gmsh."""

import gmsh
import numpy as np

# Dimension -> gmsh's element type, and its nodes in the order of a CalculiX deck.
QUADRATIC = {2: (9, [0, 1, 2, 3, 4, 5]), 3: (11, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8])}


def mesh(build, size, dimension=3):
    """Points and 10-node tetrahedra, or 6-node triangles, of the shape that build(occ) draws.

    size(point) is the element size wanted there.
    """
    gmsh.initialize()
    try:
        options = {
            "General.Terminal": 0,
            "Mesh.MeshSizeExtendFromBoundary": 0,
            "Mesh.MeshSizeFromPoints": 0,
            "Mesh.ElementOrder": 2,
        }
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        build(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.setSizeCallback(lambda _dim, _tag, x, y, z, _: size(np.array([x, y, z])))
        gmsh.model.mesh.generate(dimension)
        element_type, order = QUADRATIC[dimension]
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        connectivity = gmsh.model.mesh.getElementsByType(element_type)[1]
    finally:
        gmsh.finalize()
    used, elements = np.unique(connectivity, return_inverse=True)
    by_tag = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[by_tag[np.searchsorted(tags[by_tag], used)]]
    return points, elements.reshape(-1, len(order))[:, order]


def polygon(occ, corners):
    """The tag of the plane surface within the corners."""
    points = [occ.addPoint(*corner) for corner in corners]
    lines = [occ.addLine(a, b) for a, b in zip(points, points[1:] + points[:1], strict=True)]
    return occ.addPlaneSurface([occ.addCurveLoop(lines)])
