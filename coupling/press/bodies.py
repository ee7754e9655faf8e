"""Each body's mesh for the mechanics: a laminate for a sheet, and a coarse mesh for a tool."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from coupling.arrays import Array
from coupling.mesh.coarse_mesh import CoarseMesh, coarsened, whole_body
from coupling.mesh.laminate import Laminate, laminate_of
from coupling.model.model import Model

TOOL_SPACING = 4.0
"""Of a tool's coarse nodes on its face, in cells of that face. Hard contact gets half of it."""
_SMALL_TOOL = 500
"""Nodes. Such a tool keeps them all."""


@dataclass(frozen=True, eq=False)
class Bodies:
    """Their nodes are numbered one body after the other."""

    meshes: tuple[Laminate | CoarseMesh, ...]

    @cached_property
    def starts(self) -> list[int]:
        return np.cumsum([0, *(len(mesh.points) for mesh in self.meshes)]).tolist()

    @cached_property
    def points(self) -> Array:
        return np.vstack([mesh.points for mesh in self.meshes])

    def dofs(self, body: int) -> slice:
        dimension = self.points.shape[1]
        return slice(dimension * self.starts[body], dimension * self.starts[body + 1])

    def trace(self, body: int, on_mesh: csr_array) -> csr_array:
        """Interpolates from all nodes to points on a body, given as rows on the model's mesh."""
        local = self.meshes[body].trace(on_mesh)
        entries = local.data, local.indices + self.starts[body], local.indptr
        return csr_array(entries, (local.shape[0], self.starts[-1]))

    @property
    def laminates(self) -> list[Laminate]:
        return [mesh for mesh in self.meshes if isinstance(mesh, Laminate)]

    def is_sheet(self, body: int) -> bool:
        return isinstance(self.meshes[body], Laminate)


def may_be_sheet(model: Model, body: int) -> bool:
    return body in model.blanks or (not model.blanks and model.bodies[body].material.flows)


def bodies_of(model: Model, compliant: bool) -> Bodies:
    bodies = range(len(model.bodies))
    sheets = [laminate_of(model.mesh, b) if may_be_sheet(model, b) else None for b in bodies]
    return Bodies(tuple(sheets[b] or _solid(model, b, compliant) for b in bodies))


def _solid(model: Model, body: int, compliant: bool) -> CoarseMesh:
    mesh = model.mesh
    # Hard contact feels every kink of a coarse mesh, and a section can afford all its nodes.
    if (
        mesh.dimension == 1
        or (mesh.dimension == 2 and not compliant)
        or (mesh.node_body == body).sum() < _SMALL_TOOL
    ):
        return whole_body(mesh, body)
    inside, touches = mesh.facet_body == body, np.zeros(len(mesh.facets), dtype=bool)
    for interface in model.interfaces:
        touches |= inside & interface.overlap.covered.any(axis=1)
    # The shortest side, so that cells which are long along an extrusion count as small.
    corners = mesh.points[mesh.facets[touches if touches.any() else inside]]
    cell = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min(axis=1)
    spacing = TOOL_SPACING * float(np.quantile(cell, 0.5, weights=cell, method="inverted_cdf"))
    spacing /= 1 if compliant else 2
    held = [*model.press.platens, *mesh.mirror_planes]
    supports = [np.unique(mesh.facets[facets[inside[facets]]]) for facets in held]
    return coarsened(mesh, body, np.unique(mesh.facets[touches]), supports, spacing)
