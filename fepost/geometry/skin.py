"""A surface with its creases, and the smooth normals between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepost.geometry.creases import bends, creases, sharp_creases
from fepost.geometry.graphs import components, renumbered
from fepost.geometry.surface import Surface, following, preceding
from fepost.geometry.vectors import angle, batches, unit
from fepost_readers.arrays import Floats, Groups, Ints, Mask

_SLIT = 150.0
"""Degrees of bend from which an edge is the tip of a slit, or of a knife."""
_NARROWEST_GROOVE = 172.0


@dataclass(frozen=True, eq=False)
class Seams:
    """The rims of bodies that stand on others. `fepost.geometry.seams` finds and explains them."""

    edges: Ints
    """Half-edges on the feet, in rising order."""
    facets: Ints
    """The host's open facet beside the middle of each."""
    position: Floats
    """(edges, 3) on those facets."""
    mutual: Mask
    """The host has a rim there too, which is then a seam of its own."""
    gap: float
    """How far the feet usually stand off their hosts, at most."""

    def take(self, kept: Mask) -> "Seams":
        return Seams(
            self.edges[kept], self.facets[kept], self.position[kept], self.mutual[kept], self.gap
        )


@dataclass(frozen=True, eq=False)
class Skin:
    """Creases divide the corners round a node into sectors, each with a normal of its own."""

    surface: Surface
    bend: Floats
    """(half-edges,) degrees, positive where concave."""
    crease: Mask
    """(half-edges,) no path crosses these, and no normal is averaged over them."""
    body: Ints | None = None
    """(facets,) the same number for those of one body, where bodies may touch."""
    seams: Seams | None = None

    @classmethod
    def of(cls, surface: Surface) -> "Skin":
        bend = bends(surface)
        return cls(surface, bend, creases(surface, bend))

    def with_sharp_creases_only(self) -> "Skin":
        """For a surface that is known to be rounded, whose slight kinks are all the mesh's."""
        sharp = sharp_creases(self.surface, self.bend)
        return self if np.array_equal(sharp, self.crease) else Skin(self.surface, self.bend, sharp)

    def cut(self, half_edges: Ints) -> "Skin":
        """With creases along these half-edges too."""
        if self.crease[half_edges].all():
            return self
        crease = self.crease.copy()
        twins = self.surface.twin[half_edges]
        crease[half_edges] = crease[twins[twins >= 0]] = True
        return replace(self, crease=crease)

    def joined(self, body: Ints, seams: Seams, bend: Floats) -> "Skin":
        """With its bodies told apart, and with these rims as concave creases."""
        seams_if_any = seams if len(seams.edges) else None
        joined = replace(self, bend=self.bend.copy(), body=body, seams=seams_if_any)
        joined.bend[seams.edges] = joined.bend[self.surface.twin[seams.edges]] = bend
        for name in ("sector", "sector_members", "sector_normal"):  # the creases are the same
            vars(joined)[name] = getattr(self, name)
        return joined

    def is_foot(self, half_edges: Ints) -> Mask:
        """Whether each stands for the host of a seam, rather than for its own facet."""
        if self.seams is None:
            return np.zeros(half_edges.shape, bool)
        feet = self.seams.edges
        return np.asarray(feet[np.searchsorted(feet[:-1], half_edges)] == half_edges)

    @cached_property
    def concave(self) -> Mask:
        """(half-edges,) the creases that could be weld toes."""
        return self.crease & (self.bend > 0) & (self.bend < _SLIT)

    @property
    def grooves(self) -> Mask:
        """(half-edges,) the tips of slits that open out, as on the acute side of a flat joint."""
        return self.crease & (self.bend >= _SLIT) & (self.bend < _NARROWEST_GROOVE)

    @cached_property
    def forks(self) -> Mask:
        """(nodes,) where more than two concave creases meet."""
        surface = self.surface
        return np.bincount(surface.start[self.concave], minlength=len(surface.points)) > 2

    @cached_property
    def singular(self) -> Mask:
        """(nodes,) on a concave crease or a slit's tip, where stress grows with refinement."""
        singular = np.zeros(len(self.surface.points), bool)
        singular[self.surface.start[self.concave | (np.abs(self.bend) >= _SLIT)]] = True
        return singular

    @cached_property
    def sector(self) -> Ints:
        """(corners,) numbered from 0."""
        smooth = np.flatnonzero(~self.crease).astype(self.surface.twin.dtype)
        root = components(len(self.crease), smooth, following(self.surface.twin[smooth]))
        return renumbered(root)

    @cached_property
    def sector_members(self) -> Groups:
        return Groups(self.sector, self.sector.max() + 1)

    @cached_property
    def sector_corner(self) -> Ints:
        """(sectors,) one corner of each."""
        corner = np.empty(self.sector.max() + 1, np.intp)
        corner[self.sector] = np.arange(len(self.sector))
        return corner

    @cached_property
    def sector_normal(self) -> Floats:
        """(sectors, 3) the faces' normals, weighted by their angles at the node."""
        surface, weight = self.surface, np.empty(len(self.sector))
        for corners in batches(len(weight)):
            direction = unit(surface.chords(corners))
            weight[corners] = 180 - angle(direction, direction[preceding(corners) - corners[0]])
        sums = [np.bincount(self.sector, axis * weight) for axis in surface.corner_normals.T]
        return unit(np.column_stack(sums))

    def normals(self, corners: Ints) -> Floats:
        return self.sector_normal[self.sector[corners]]

    def normals_within(self, facets: Ints, position: Floats) -> Floats:
        """The smooth normal at points on facets."""
        shares = self.surface.barycentric(facets, position)
        return unit((shares[:, None] @ self.normals(3 * facets[:, None] + np.arange(3)))[:, 0])
