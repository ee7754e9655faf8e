"""PETSc matrices and vectors on plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csr_array

from coupling.arrays import Array, Indices
from coupling.fem.ranks import Ranks


@dataclass(frozen=True, eq=False)
class Layout:
    """Which rows of an array this rank holds, in an order that is the same on any number of
    ranks."""

    rows: Indices
    total: int

    @cached_property
    def order(self) -> Indices:
        """What sorts `rows`."""
        return np.argsort(self.rows)


def without_empty_columns(matrix: csr_array) -> tuple[Indices, csr_array]:
    """The columns that have entries, and the matrix of just those."""
    used = np.zeros(matrix.shape[1], bool)
    used[matrix.indices] = True
    columns = (np.cumsum(used, dtype=matrix.indices.dtype) - 1)[matrix.indices]
    shape = matrix.shape[0], int(used.sum())
    return np.flatnonzero(used), csr_array((matrix.data, columns, matrix.indptr), shape)


def distributed_matrix(rows: csr_array, own_columns: int, ranks: Ranks) -> PETSc.Mat:
    """From this rank's rows. It multiplies vectors of which this rank owns `own_columns` values."""
    return PETSc.Mat().createAIJ(
        size=((rows.shape[0], None), (own_columns, rows.shape[1])),
        csr=(rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data),
        comm=ranks.comm,
    )


class Operator:
    """A PETSc matrix that multiplies NumPy arrays."""

    def __init__(self, matrix: PETSc.Mat) -> None:
        self.matrix = matrix
        rows, columns = matrix.getLocalSize()
        self._right, self._left = Vectors(columns, matrix.comm), Vectors(rows, matrix.comm)

    def __call__(self, values: Array) -> Array:
        return self._right.apply(self.matrix.mult, values, self._left)

    def transposed(self, values: Array) -> Array:
        return self._left.apply(self.matrix.multTranspose, values, self._right)


class Vectors:
    """Shows NumPy arrays of one size to PETSc as vectors, without copying them."""

    def __init__(self, size: int, comm: PETSc.Comm) -> None:
        self._size = size
        # The memory that they start with is never touched, and so never taken.
        self._given, self._made = (
            PETSc.Vec().createWithArray(np.empty(size), size=(size, None), comm=comm)
            for _ in range(2)
        )

    def show(self, values: Array, to: Callable[[PETSc.Vec], object]) -> None:
        self._given.placeArray(np.ascontiguousarray(values, dtype=float))
        try:
            to(self._given)
        finally:
            self._given.resetArray()

    def apply(
        self,
        operation: Callable[[PETSc.Vec, PETSc.Vec], object],
        values: Array,
        into: "Vectors | None" = None,
    ) -> Array:
        """What `operation` writes to its second vector."""
        into = into or self
        result, made = np.empty(into._size), into._made
        made.placeArray(result)
        try:
            self.show(values, lambda given: operation(given, made))
        finally:
            made.resetArray()
        return result
