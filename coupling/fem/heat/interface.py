"""The Robin interface term Dᵀ W diag(h) D, where D takes the jump T_A − T_B at the points."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from coupling.arrays import Array, Indices
from coupling.fem.algebra import Operator, distributed_matrix
from coupling.fem.ranks import Ranks


class InterfaceTerm:
    """The mortar term on this rank. It is symmetric, and conserves heat exactly.

    The traces hold this rank's points as rows and the global unknowns as columns, so a point's
    nodes may live on any rank. `size` is the number of unknowns that this rank owns.
    """

    def __init__(
        self, trace_a: csr_array, trace_b: csr_array, weight: Array, size: int, ranks: Ranks
    ) -> None:
        self.weight, self._size, self._ranks = weight, size, ranks
        self._jump = (trace_a - trace_b).tocsr()
        self._traces = Operator(distributed_matrix(vstack([trace_a, trace_b], "csr"), size, ranks))

    def faces(self, temperature: Array) -> tuple[Array, Array]:
        """The temperatures of side A and of side B at the points."""
        both = self._traces(temperature)
        return both[: len(self.weight)], both[len(self.weight) :]

    def heat_into_nodes(self, flux: Array) -> Array:
        """Watts, for a heat flux from A to B at the points."""
        flow = self.weight * flux
        return self._traces.transposed(np.concatenate([-flow, flow]))

    def rows(self, conductance: Array) -> csr_array:
        """This rank's rows of the term, with global columns. The pattern is the same for any h."""
        shape = self._size, self._jump.shape[1]
        return csr_array((self.entries(conductance), *self._pattern[1:]), shape, copy=True)

    def entries(self, conductance: Array) -> Array:
        """Those of `rows`."""
        return self._pattern[0].transposed(self.weight * conductance)

    @cached_property
    def _pattern(self) -> tuple[Operator, Indices, Indices]:
        """What each point adds to each entry for w·h = 1, and the columns and the starts of the
        rows. Entries are counted over all ranks, and each lies with the rank that has its row."""
        jump, unknowns, comm = self._jump, self._jump.shape[1], self._ranks.comm
        widths = np.diff(jump.indptr)
        starts = np.append(0, np.cumsum(widths**2))
        point = np.repeat(np.arange(len(widths)), widths**2)
        within = np.arange(len(point)) - starts[point]
        i, j = (jump.indptr[point] + k for k in np.divmod(within, widths[point]))
        pairs = jump.indices[i].astype(np.int64) * unknowns + jump.indices[j]
        distinct, entry = np.unique(pairs, return_inverse=True)

        ends = np.cumsum(comm.allgather(self._size))
        asked = comm.alltoall(np.split(distinct, np.searchsorted(distinct, ends[:-1] * unknowns)))
        own, numbers = np.unique(np.concatenate(asked), return_inverse=True)
        counts = comm.allgather(len(own))
        numbers += sum(counts[: comm.rank])
        answers = comm.alltoall(
            np.split(numbers, np.cumsum([len(some) for some in asked[:-1]], dtype=int))
        )
        added = jump.data[i] * jump.data[j], np.concatenate(answers)[entry], starts
        by_point = csr_array(added, (len(widths), sum(counts))).sorted_indices()
        rows, columns = np.divmod(own, unknowns)
        own_rows = ends[comm.rank] - self._size + np.arange(self._size + 1)
        return (
            Operator(distributed_matrix(by_point, len(rows), self._ranks)),
            columns.astype(np.intc),
            np.searchsorted(rows, own_rows).astype(np.intc),
        )
