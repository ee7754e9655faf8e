"""The tangent stiffness K₀ + Σ Bᵀ S B, where K₀ and each B are constant and S is block diagonal."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import bsr_array, csr_array, eye_array, triu

from coupling.arrays import Array, Indices
from coupling.fem.compiled import Kernels, threads_for
from coupling.fem.mechanics.cholesky import Cholesky
from coupling.fem.mechanics.dissection import Border
from coupling.fem.mechanics.schur import SubstructuredCholesky
from coupling.fem.ranks import Ranks

DIAGONAL_SHIFT = 1e-13
"""Of the diagonal. It keeps rounding from making a pivot negative."""

_C = Kernels(__file__)


class BlockOperator:
    """B: from the unknowns to `width` measures of each block, such as a cell or a contact node."""

    def __init__(self, matrix: csr_array, width: int) -> None:
        dense = bsr_array(matrix, blocksize=(width, 1))
        dense.sort_indices()
        self.width, self.blocks, self._size = width, matrix.shape[0] // width, matrix.shape[1]
        self._pattern = dense.indptr.astype(np.intc), dense.indices.astype(np.intc)
        self._operator = self.blocks, width, *self._pattern, np.array(dense.data, float, order="C")
        self._threads = threads_for(dense.data.size // 10)

    def __call__(self, unknowns: Array) -> Array:
        measures = np.empty((self.blocks, self.width))
        _C.measure(*self._operator, self._threads, np.ascontiguousarray(unknowns), measures)
        return measures

    def add_forces(self, halves: Array, values: Array, tangents: Array | None = None) -> None:
        """Adds Bᵀ `values`, or Bᵀ S B `values`, in two `halves` whose sum it is."""
        values = np.ascontiguousarray(values)
        _C.add_forces(*self._operator, self._threads, tangents, values, self._size, halves)

    def couplings(self) -> csr_array:
        """The pattern of Bᵀ S B."""
        starts, unknowns = self._pattern
        depends = csr_array(
            (np.ones(len(unknowns), bool), unknowns, starts), (self.blocks, self._size)
        )
        return depends.T.tocsr() @ depends

    def slots(self, starts: Indices, rows: Indices) -> Indices:
        """Where `assemble` adds, in a lower triangle by columns."""
        counts = np.diff(self._pattern[0]).astype(np.int64)
        slots = np.empty((counts * (counts + 1) // 2).sum(), np.intc)
        _C.find_slots(self.blocks, *self._pattern, starts, rows, slots)
        return slots

    def assemble(self, tangents: Array, slots: Indices, entries: Array) -> None:
        _C.assemble(*self._operator, np.ascontiguousarray(tangents), slots, entries)


class Stiffness:
    """Assembles into one fixed pattern, so that the ordering of the factor is found only once.

    Of several ranks each has a substructure. On its `border` all of them have the same
    displacements, and each has a share of the forces. So a product needs no message, and the work
    of forces on displacements is a plain sum over the ranks.
    """

    def __init__(
        self,
        constant: csr_array,
        operators: Sequence[BlockOperator],
        border: Border | None = None,
        ranks: Ranks | None = None,
    ) -> None:
        size, self.operators, self.ranks = constant.shape[0], operators, ranks or Ranks()
        self.constant = csr_array((constant.data, *_narrow(constant)[::-1]), constant.shape)
        # The lower triangle by columns is the upper one by rows.
        others = sum((operator.couplings() for operator in operators), eye_array(size, dtype=bool))
        pattern = triu(self.constant + 1j * others, format="csr")
        pattern.sort_indices()
        starts, rows = _narrow(pattern)
        self._constant_entries, self._diagonal = pattern.data.real.copy(), starts[:-1]
        self._slots = [operator.slots(starts, rows) for operator in operators]
        self._entries = np.ones(len(rows))
        self.factor = (
            SubstructuredCholesky(starts, rows, self._entries, border, self.ranks)
            if border
            else Cholesky(starts, rows, self._entries)
        )

    def factorise(self, tangents: Sequence[Array]) -> None:
        """`tangents` are the symmetric blocks S, for each operator."""
        self._entries[:] = self._constant_entries
        for operator, tangent, slots in zip(self.operators, tangents, self._slots, strict=True):
            operator.assemble(tangent, slots, self._entries)
        self._entries[self._diagonal] *= 1 + DIAGONAL_SHIFT
        self.factor.factorise()

    def forces(self, unknowns: Array, of_blocks: Sequence[Array]) -> Array:
        """K₀ u + Σ Bᵀ s, with the blocks' own forces s."""
        halves = np.zeros((2, len(unknowns)))
        for operator, force in zip(self.operators, of_blocks, strict=True):
            operator.add_forces(halves, force[:, : operator.width])
        return self.constant @ unknowns + halves[0] + halves[1]

    def times(self, tangents: Sequence[Array], unknowns: Array) -> Array:
        """The product with any contiguous blocks S, without assembling them."""
        halves = np.zeros((2, len(unknowns)))
        for operator, tangent in zip(self.operators, tangents, strict=True):
            operator.add_forces(halves, unknowns, tangent)
        return self.constant @ unknowns + halves[0] + halves[1]


def _narrow(matrix: csr_array) -> tuple[Indices, Indices]:
    return matrix.indptr.astype(np.intc), matrix.indices.astype(np.intc)
