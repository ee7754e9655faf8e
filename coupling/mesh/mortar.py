"""Contact between meshes that need not match: one mean gap for each node of the finer side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array

from coupling.arrays import Array, Indices
from coupling.mesh.overlap import Overlap


@dataclass(frozen=True, eq=False)
class Mortar:
    overlap: Overlap
    slave: int | None = None
    """The side whose nodes carry the contact: 0 for A, 1 for B, or by default the finer."""

    @cached_property
    def _sides(self) -> list[tuple[Indices, csr_array]]:
        """Each side's nodes and their shape functions at the points, the slave side first."""
        traces = self.overlap.trace_a, self.overlap.trace_b
        used = [(nodes := np.unique(trace.indices), trace[:, nodes]) for trace in traces]
        if self.slave is not None:
            return [used[self.slave], used[1 - self.slave]]
        return sorted(used, key=lambda side: (-len(side[0]), side[0][0]))

    @property
    def nodes(self) -> Indices:
        return self._sides[0][0]

    @cached_property
    def area(self) -> Array:
        return self._sides[0][1].T @ self.overlap.weight

    @cached_property
    def mean(self) -> csr_array:
        """From values at the points to their means around the nodes."""
        return (
            diags_array(1 / self.area) @ self._sides[0][1].T @ diags_array(self.overlap.weight)
        ).tocsr()

    @property
    def hats(self) -> list[csr_array]:
        """The shape functions at the points: of the `nodes`, and then of the other side's."""
        return [hats for _, hats in self._sides]
