"""Linear thermoelasticity of a solid body: the Galerkin projection onto its coarse mesh.

1-D is uniaxial stress. A plane section is in plane strain, but that the body is free to follow its
own mean thermal strain along the depth.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import bsr_array, csr_array

from coupling.arrays import Array, Indices
from coupling.fem.algebra import without_empty_columns
from coupling.fem.compiled import Kernels
from coupling.fem.ranks import Ranks
from coupling.mesh.coarse_mesh import CoarseMesh

_ENTRIES_AT_A_TIME = 500_000

_C = Kernels(__file__)


@dataclass(frozen=True, eq=False)
class ThermalLoad:
    """The forces of a body's thermal strain, or of several ranks those on some components."""

    dilatation: Sequence[bsr_array | csr_array]
    """∫ φ div v, by v and by the body's node of φ, in consecutive ranges of those nodes."""
    volumes: Array
    """∫ φ, shared out among the ranks that have the node."""
    lame: float
    shear: float
    plane: bool

    def __call__(self, strain: Array, ranks: Ranks | None = None) -> Array:
        """From the thermal strain at the body's nodes."""
        stress = (3 * self.lame + 2 * self.shear) * strain
        if self.plane:
            ranks = ranks or Ranks()
            stress -= self.lame * ranks.sum(self.volumes * strain) / ranks.sum(self.volumes)
        pieces = np.split(stress, np.cumsum([part.shape[1] for part in self.dilatation[:-1]]))
        return np.sum([d @ s for d, s in zip(self.dilatation, pieces, strict=True)], axis=0)

    def parts(self, components: Sequence[Indices]) -> list[tuple[Indices, "ThermalLoad"]]:
        """For each set of components, the body's nodes that load them, and that load."""
        nodes: list[list[Indices]] = [[] for _ in components]
        pieces: list[list[csr_array]] = [[] for _ in components]
        first = 0
        for whole in map(csr_array, self.dilatation):
            for rank, wanted in enumerate(components):
                used, piece = without_empty_columns(whole[wanted])
                nodes[rank].append(first + used)
                pieces[rank].append(piece)
            first += whole.shape[1]
        joined = list(map(np.concatenate, nodes))
        volumes = self.volumes / np.bincount(np.concatenate(joined), minlength=first).clip(1)
        return [
            (own, replace(self, dilatation=dilatation, volumes=volumes[own]))
            for own, dilatation in zip(joined, pieces, strict=True)
        ]


class ElasticBody(NamedTuple):
    """A displacement is a flat array: the components of each coarse node in turn."""

    stiffness: csr_array
    thermal_load: ThermalLoad


def elastic_body(coarse: CoarseMesh, youngs_modulus: float, poissons_ratio: float) -> ElasticBody:
    mesh, nodes, prolongation = coarse.mesh, coarse.body_nodes, coarse.prolongation
    dimension, count = mesh.dimension, len(coarse.nodes)
    shear = youngs_modulus / (2 * (1 + poissons_ratio))
    lame = 2 * shear * poissons_ratio / (1 - 2 * poissons_ratio)
    local = (np.cumsum(mesh.node_body == coarse.body) - 1).astype(np.intc)
    cells = local[mesh.cells[mesh.cell_body == coarse.body]].ravel()
    corners = csr_array((np.ones(len(cells), bool), cells, np.arange(len(cells) + 1))).tocsc()
    room, volumes = count + min(_ENTRIES_AT_A_TIME, 4 * len(cells)), np.zeros(len(nodes))
    starts, columns = np.empty((2, room + 1), np.intc)
    values = np.empty((room, 4, 3))
    project = _C.project.bound(
        *(dimension, np.ascontiguousarray(mesh.points[nodes], dtype=float), cells),
        *(float(mesh.breadth(np.ones((1, dimension)))[0]), mesh.axisymmetric, lame, shear),
        *(
            index.astype(np.intc)
            for m in (corners, prolongation)
            for index in (m.indptr, m.indices)
        ),
        *(prolongation.data, count, np.full(count, -1, np.intc), len(nodes), volumes),
        *(room, starts, columns, values),
    )
    stiffness, dilatation, first = csr_array((dimension * count,) * 2), [], 0
    while first < len(nodes):
        rows = project(first)
        pattern, blocks = (columns[: starts[rows]], starts[: rows + 1]), values[: starts[rows]]
        projected = bsr_array(
            (blocks[:, :dimension, :dimension], *pattern), (dimension * rows, dimension * count)
        )
        restriction = prolongation[first : first + rows].T.tocsr()
        entries = restriction.data[:, None, None] * np.eye(dimension)
        stiffness += (
            bsr_array((entries, restriction.indices, restriction.indptr), projected.shape[::-1])
            @ projected
        ).tocsr()
        dilatation.append(
            bsr_array((blocks[:, 3:, :dimension], *pattern), (rows, dimension * count)).T
        )
        first += rows
    plane = dimension == 2 and not mesh.axisymmetric
    return ElasticBody(csr_array(stiffness), ThermalLoad(dilatation, volumes, lame, shear, plane))
