"""From the contact nodes of all ranks to one rank's quadrature points on the interfaces."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_diag, csr_array, vstack

from coupling.arrays import Array, Indices, Mask
from coupling.fem.algebra import without_empty_columns
from coupling.fem.halo import Gather
from coupling.fem.heat.points import Points
from coupling.fem.ranks import Ranks
from coupling.mesh.mortar import Mortar


@dataclass(frozen=True, eq=False)
class _Matrices:
    nodes: Indices
    """The contact nodes that are needed, counted over the ranks. They are the columns below."""
    hats: csr_array
    """Their shape functions at the points."""
    coarse_hats: csr_array
    """Between two solids, those of the coarser side."""
    integrals: csr_array
    """Of the products of the two."""


class Spreading:
    def __init__(
        self, mortars: Sequence[Mortar], held: Indices, points: Points, ranks: Ranks
    ) -> None:
        """The first rank has the `mortars`. This rank has `held` of their nodes."""
        place = np.argsort(ranks.gathered(held))
        self._own = points.dealt(lambda rows: _matrices(mortars, rows, place))
        self._at_nodes = Gather(len(held), self._own.nodes, ranks)
        self._interface = np.repeat(np.arange(len(points.rows)), list(map(len, points.rows)))
        self._between_solids = np.diff(self._own.coarse_hats.indptr) > 0

    def __call__(self, pressure: Array, gap: Array, hard: Mask) -> tuple[Array, Array]:
        """Both at the points. `hard` is by interface."""
        own, pressure = self._own, self._at_nodes(np.maximum(pressure, 0))
        at_points = own.hats @ pressure
        if (rippled := self._between_solids & hard[self._interface]).any():
            at_points[rippled] = self._smoothed(pressure)[rippled]
        return at_points, own.hats @ self._at_nodes(gap)

    def _smoothed(self, pressure: Array) -> Array:
        """In hard contact the finer side feels each kink of the coarser side's facets. Means over
        the touching part of those facets take that ripple out, and keep the force."""
        own, touching = self._own, (pressure > 0).astype(float)
        means = own.integrals @ pressure / np.maximum(own.integrals @ touching, 1e-300)
        return (own.hats @ touching) * (own.coarse_hats @ means)


def _matrices(mortars: Sequence[Mortar], rows: Sequence[Indices], place: Indices) -> _Matrices:
    hats, coarse_hats, integrals = [], [], []
    for mortar, own in zip(mortars, rows, strict=True):
        fine, coarse = mortar.hats
        coarse = coarse if mortar.slave is None else coarse[:, :0]
        used, at_points = without_empty_columns(coarse[own])
        hats.append(fine[own])
        coarse_hats.append(at_points)
        integrals.append(coarse[:, used].T @ (fine * mortar.overlap.weight[:, None]))
    of_nodes = vstack([block_diag(hats), block_diag(integrals)], "csr")
    used, both = without_empty_columns(of_nodes)
    count = sum(map(len, rows))
    return _Matrices(place[used], both[:count], block_diag(coarse_hats, "csr"), both[count:])
