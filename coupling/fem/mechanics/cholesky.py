"""CHOLMOD's supernodal Cholesky factor, and triangular solves with it in single precision.

A solve does nothing but read the factor, so half the bytes take half the time. The pivots and all
sums stay in double precision: the rounded factor is still that of a positive matrix, and the soft
modes of a body that floats keep their stiffness.
"""

import heapq
import weakref

import numpy as np
from scipy.sparse import csr_array

from coupling.arrays import Array, Indices
from coupling.errors import SolverError
from coupling.fem.compiled import Kernels, blas_threads, threads

_DISSECT_FROM = 3000
"""Unknowns. Below this, minimum degree orders as well as nested dissection, and faster."""
_THREADS_FROM = 1_000_000
"""Entries of the factor."""
_BALANCE = 0.55
"""The largest share of the subtrees' entries that one thread should get."""
_TILE = 8
"""The `SIDE` of cholesky.c."""
NOT_HELD = "a body is not held"

_C = Kernels(__file__, libraries=("cholmod",))


class Cholesky:
    """Of a symmetric matrix whose pattern is fixed, and whose `entries` change in place."""

    def __init__(self, starts: Indices, rows: Indices, entries: Array, border: int = 0) -> None:
        """The lower triangle, by columns. The last `border` unknowns are left to the caller."""
        size = len(starts) - 1
        self._size, self._inner = size, (inner := size - border)
        order = None
        if border:
            pattern = csr_array((entries, rows, starts), (size, size))[:inner, :inner]
            order = np.arange(size, dtype=np.intc)
            if inner:
                order[:inner] = _Analysis(pattern.indptr, pattern.indices, pattern.data).order
        self._analysis = analysis = _Analysis(starts, rows, entries, order)
        supernodes = int(np.searchsorted(analysis.columns, inner))
        columns = np.minimum(analysis.columns[: supernodes + 1], inner)
        row_starts, factor_rows = analysis.row_starts[: supernodes + 1], analysis.rows
        widths, heights = np.diff(columns).astype(np.int64), np.diff(row_starts)
        counts = widths * heights - widths * (widths + 1) // 2
        self.entries, self.operations = int(counts.sum()) + inner, analysis.operations
        """Of the factor, and of making it."""
        self._threads = threads() if self.entries > _THREADS_FROM else 1

        branch: Indices = np.zeros(supernodes, np.intc)
        if self.entries > _THREADS_FROM:  # whatever the threads, so that they change no digit
            below = factor_rows[np.minimum(row_starts[:-1] + widths, len(factor_rows) - 1)]
            parent = np.searchsorted(columns, below, "right") - 1
            branch = _branches(np.where((heights > widths) & (below < inner), parent, -1), counts)
        starts = np.cumsum([0, *_tiled(widths, heights)], dtype=np.intc)
        self._factor = starts, np.empty(starts[-1], np.float32), np.empty(size)
        self._x, scratch = np.empty(2 * size), np.empty(2 * (size + _TILE))
        tree = self._threads, size, supernodes, branch, columns, row_starts, factor_rows
        self._forwards = _C.forwards.bound(*tree, *self._factor, scratch, self._x)
        self._backwards = _C.backwards.bound(*tree, *self._factor[:2], scratch, self._x)

    def factorise(self) -> None:
        with blas_threads(self._threads):
            _check(
                _C.factorise(self._analysis.workspace, self._threads, self._inner, *self._factor)
            )

    def complement(self) -> Array:
        """The Schur complement on the border."""
        root = np.zeros((self._size - self._inner,) * 2)
        _C.border(self._analysis.workspace, self._inner, root)
        return root.T @ root

    def solve(self, forces: Array) -> Array:
        """Where there is no border."""
        return self.backwards(self.forwards(forces))

    def forwards(self, forces: Array) -> Array:
        """The first half of a solve. It gives the forces that are condensed on the border."""
        self._x[: self._size] = forces[self._analysis.order]
        self._forwards()
        return self._x[self._inner : self._size].copy()

    def backwards(self, on_border: Array) -> Array:
        """The second half: all displacements, from those of the border."""
        self._x[self._inner : self._size], solution = on_border, np.empty(self._size)
        self._backwards()
        solution[self._analysis.order] = self._x[: self._size]
        return solution


class _Analysis:
    """CHOLMOD's order of the unknowns, and the `columns` and `rows` of each supernode."""

    def __init__(
        self, starts: Indices, rows: Indices, entries: Array, order: Indices | None = None
    ) -> None:
        size, sizes = len(starts) - 1, np.zeros(3)
        self._matrix = starts.astype(np.intc), rows.astype(np.intc), entries
        self.workspace = workspace = np.zeros(_C.workspace_bytes() // 8 + 1)
        status = _C.analyse(workspace, size, *self._matrix, size >= _DISSECT_FROM, order, sizes)
        weakref.finalize(self, _C.release, workspace)
        _check(status)
        (supernodes, row_count), self.operations = sizes[:2].astype(int), float(sizes[2])
        self.order, self.columns, self.row_starts, self.rows = (
            np.empty(count, np.intc) for count in (size, supernodes + 1, supernodes + 1, row_count)
        )
        _C.structure(workspace, self.order, self.columns, self.row_starts, self.rows)


def _tiled(widths: Indices, heights: Indices) -> Indices:
    """The room that each supernode takes."""
    (panels, rest), tiles = np.divmod(widths, _TILE), -(-heights // _TILE)
    return _TILE * (_TILE * (panels * tiles - panels * (panels - 1) // 2) + rest * (tiles - panels))


def _check(status: int) -> None:
    if status > 0:
        raise SolverError(NOT_HELD)
    if status:
        raise MemoryError


def _branches(parent: Indices, work: Indices) -> Indices:
    """Shares the subtrees of an elimination tree in postorder between branches 0 and 1. The
    heaviest gives its root to branch 2 until the shares are even."""
    below, first = work.tolist(), list(range(len(parent)))
    children: list[list[int]] = [[] for _ in range(len(parent) + 1)]
    for node, above in enumerate(parent.tolist()):
        children[above].append(node)
        if above >= 0:
            below[above] += below[node]
            first[above] = min(first[above], first[node])
    subtrees = sorted((-below[root], root) for root in children[-1])
    while True:
        branch, shares = np.full(len(parent), 2, np.intc), [0, 0]
        for _, root in sorted(subtrees):
            branch[first[root] : root + 1] = lighter = int(shares[1] < shares[0])
            shares[lighter] += below[root]
        if max(shares) <= _BALANCE * sum(shares):
            return branch
        for child in children[heapq.heappop(subtrees)[1]]:
            heapq.heappush(subtrees, (-below[child], child))
