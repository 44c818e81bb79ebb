"""What can be said about a weld point before any criterion sees it."""

FLAGS = {
    "leaves-plate": "not assessed: the read-out path leaves the plate",
    "meets-weld": "not assessed: the read-out path meets another weld or part",
    "no-thickness": "not assessed: the plate's thickness could not be measured; give `thickness`",
    "no-stress": "not assessed: the result file holds no stress there, or only zeros",
    "no-own-stress": (
        "not assessed: the file averages the stress over the plates of a junction, and this plate "
        "has too few nodes of its own"
    ),
    "no-bending": (
        "not assessed: CalculiX's S3 and S4R shells lose their bending stress; use S8R, S6 or S4"
    ),
    "not-rounded": "not assessed: the surface is sharp or flat there, not a rounded notch",
    "side-uncertain": (
        "either side of the toe could be the plate, and only one is assessed; choose with `toward`"
    ),
    "toe-corner": "the toe line turns a sharp corner, so the direction across it is a compromise",
    "plate-edge": "the toe seems to lie on the edge of a plate, which calls for a type b rule",
    "coarse-mesh": "the elements are too coarse for the method, which can lower the stress",
    "centroid-stress": "the stress comes from element centroids, and is too low at the surface",
    "wrong-radius": "the notch radius is not the reference radius",
    "wrong-thickness": "the mesh contradicts the stated thickness",
    "half-thickness": (
        "the plate's far side may be a plane of symmetry, and the thickness then twice what was "
        "measured; give `thickness`"
    ),
    "wrong-units": "the size of the model or of the plate is implausible in the declared units",
    "rounded-coordinates": (
        "the coordinates have too few digits for such small elements; give the input deck"
    ),
    "junction-averaged": (
        "the file averages the stress over the plates of a junction, so the plate's own stress "
        "there is extrapolated"
    ),
    "singular": "the node lies on a sharp concave edge, where the stress depends on the mesh",
    "traction": "the surface is not free of traction: the mesh is coarse, or the face is loaded",
}

MEASURES = {
    "coarse-mesh": "element length {:.3g} mm",
    "wrong-radius": "radius {:.3g} mm",
    "wrong-thickness": "measured {:.3g} mm",
    "half-thickness": "measured {:.3g} mm",
    "traction": "{:.0%} of the peak stress",
}
"""How a warning quotes the value behind a flag."""
