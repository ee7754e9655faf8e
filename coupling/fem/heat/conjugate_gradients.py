"""Conjugate gradients with the diagonal incomplete Cholesky factor, in Eisenstat's (1981) form.

The factor (P + L) P⁻¹ (P + U) shares L and U with the matrix, so an iteration reads each entry
once, and the thin layers under a face are still solved exactly. The unknowns are cut into blocks,
for ranks and for threads alike. Those that border on a later block are its separator, and come last
in the factor's order: so all blocks are swept at once, and the factor still spans them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from coupling.arrays import Array, Indices, Mask
from coupling.fem.compiled import Kernel, Kernels, threads
from coupling.fem.halo import Halo
from coupling.fem.ranks import Ranks

MAX_ITERATIONS = 5000
_MORE_BLOCKS_FROM = (60_000, 400_000, 1_600_000)
"""Unknowns of one rank, at which its blocks double. The answer does not depend on the threads."""
_MOST_BLOCKS = 2 ** len(_MORE_BLOCKS_FROM)
_WINDOW = 1024
"""Rows, among which a sweep's are sorted. Their values stay in the nearest cache."""

_C = Kernels(__file__)


class ConjugateGradients:
    """Solves with the matrix whose entries beside the diagonal are wᵢ Kᵢⱼ wⱼ + Cᵢⱼ.

    K is constant. The weights w, the few entries of C and the diagonal change. K is kept in single
    precision, but the diagonal is completed from what is kept, so that the rows' sums are exact.
    """

    def __init__(
        self, constant: csr_array, changing: csr_array, held: Mask, halo: Halo, ranks: Ranks
    ) -> None:
        """Both matrices have this rank's rows, and sorted global columns. Only the pattern of
        `changing` is read. The rows and columns of `held` unknowns are left out."""
        self._halo, self._ranks, size = halo, ranks, halo.size
        blocks = 2 ** int(np.searchsorted(_MORE_BLOCKS_FROM, size, "right"))
        self._own_ends = np.linspace(0, size, blocks + 1).astype(np.intc)
        block = np.repeat(np.arange(blocks), np.diff(self._own_ends))
        last = np.maximum(_last_columns(constant), _last_columns(changing))
        on_separator = last >= halo.first + self._own_ends[block + 1]
        segment = block + blocks * on_separator
        ends = np.cumsum([0, *np.bincount(segment, minlength=2 * blocks)], dtype=np.intc)
        kind = np.where(held, -1, 2 * (block + _MOST_BLOCKS * ranks.comm.rank) + on_separator)

        columns = halo.local(changing.indices)
        sources = (
            halo.extended(kind).astype(np.intc),
            *(*_pattern(constant), halo.local(constant.indices), constant.data),
            *(*_pattern(changing), columns),
        )
        slots = np.empty(len(columns), np.intc)
        matrix = size, *_scheduled(segment, sources, slots)
        self._values = matrix[-1]

        self._kept = np.flatnonzero(slots >= 0)
        self._slots = slots[self._kept]
        self._beneath = self._values[self._slots].astype(float)
        self._pairs = (
            np.repeat(np.arange(size), np.diff(changing.indptr))[self._kept],
            columns[self._kept],
        )
        self._threads = min(threads(), blocks), blocks
        self._interiors, self._separators = (
            (*self._threads, segments, *matrix) for segments in (ends[:-blocks], ends[blocks:])
        )
        self._has_separators = not ranks.alone or blocks > 1
        self._allocate(blocks)
        self.iterations = 0
        """Of all solves so far."""

    def renew(self, weights: Array, changing: Array) -> Array:
        """Takes new weights and entries of C. Gives the diagonal that makes each row's sum zero."""
        self._weights[:] = weights = self._halo.extended(weights)
        rows, columns = self._pairs
        scaled = changing[self._kept] / (weights[rows] * weights[columns])
        self._values[self._slots] = self._beneath + scaled
        couplings = np.empty(self._halo.size)
        for segments in (self._interiors, self._separators):
            _C.complete_diagonal(*segments, self._weights, couplings)
        return couplings

    def factorise(self, diagonal: Array, row_sums: Array) -> None:
        self._downwards(
            _C.factorise,
            self._inverse,
            diagonal,
            row_sums,
            self._weights,
            self._inverse,
            self._excess,
        )

    def solve(self, heat: Array, tolerance: float) -> Array | None:
        """To this share of the first residual, as the factor scales it. None if it breaks down."""
        sums, blocks, update = self._sums, self._threads[1], self._halo.update
        self._x[:] = sums[:] = 0
        given = self._inverse, np.ascontiguousarray(heat), self._weights, self._r, self._p
        _C.begin(*self._interiors, *given, sums[:blocks])
        if self._has_separators:
            update(self._r)
            _C.begin(*self._separators, *given, sums[blocks:])
        energy, squares = self._total(sums)
        enough, beta = tolerance**2 * squares, 0.0
        for _ in range(MAX_ITERATIONS):
            if squares <= enough < np.inf:
                return self._x / self._weights[: len(heat)]
            self.iterations += 1
            curvature = self._product(beta)
            if not 0 < curvature < np.inf:
                break
            self._advance(energy / curvature)
            before, (energy, squares) = energy, self._total(sums[:blocks])
            beta = energy / before
        return None

    def _product(self, beta: float) -> float:
        """Turns the direction, and multiplies it by the transformed matrix."""
        if self._has_separators:
            self._backward[1](beta)
            self._halo.update(self._t)
        self._backward[0](beta)
        self._forward[0](0)
        if self._has_separators:
            self._halo.update(self._u)
            self._forward[1](1)
        return self._total(self._sums)[0]

    def _total(self, sums: Array) -> list[float]:
        if len(sums) <= 2 and not self._has_separators:
            return sums[0].tolist()
        return self._ranks.sums(sums.sum(axis=0)).tolist()

    def _downwards(self, kernel: Kernel, result: Array, *arguments: Any) -> None:
        kernel(*self._interiors, *arguments)
        if self._has_separators:
            self._halo.update(result)
            kernel(*self._separators, *arguments)

    def _allocate(self, blocks: int) -> None:
        self._weights, self._inverse, self._r, self._t, self._u = (
            self._halo.ghosted() for _ in range(5)
        )
        self._excess, self._p, self._x = (np.zeros(self._halo.size) for _ in range(3))
        self._sums = sums = np.zeros((2 * blocks, 2))
        inverse, p, t = self._inverse, self._p, self._t
        halves = (self._interiors, sums[:blocks]), (self._separators, sums[blocks:])
        self._backward = [_C.backward.bound(*half, inverse, self._r, p, t) for half, _ in halves]
        self._forward = [
            _C.forward.bound(*half, inverse, self._excess, p, t, self._u, its_sums)
            for half, its_sums in halves
        ]
        self._advance: Callable[[float], None] = _C.advance.bound(
            *self._threads, self._own_ends, inverse, t, self._u, self._x, self._r, sums
        )


def _scheduled(segment: Indices, sources: tuple[Any, ...], slots: Indices) -> tuple[Any, ...]:
    """The forward and the backward schedule, and the matrix in their order.

    Any schedule in which a row follows those that it waits for gives the same numbers. In this one
    rows that wait for none of each other come together, and among them rows of one length. The
    processor then overlaps them, and foresees where each ends.
    """
    size, natural = len(segment), np.arange(len(segment))
    order = np.array([np.lexsort([sign * natural, segment]) for sign in (1, -1)], np.intc)
    place, starts = np.empty_like(order), np.zeros(3 * size + 1, np.intc)
    np.put_along_axis(place, order, natural[None], 1)
    _C.split(size, place, *sources, starts, None, None, None)
    lengths = starts[1:].reshape(3, size).copy()
    np.cumsum(starts, out=starts)
    columns, values = np.empty(starts[-1], np.intc), np.empty(starts[-1], np.float32)
    _C.split(size, place, *sources, starts, columns, values, slots)

    for sweep, rows in enumerate(order):
        window, level = (place[sweep] // _WINDOW + segment).astype(np.intc), np.empty(size, np.intc)
        _C.levels(size, rows, starts[sweep * size :], columns, window, level)
        key = (window.astype(np.int64) * _WINDOW + level)[rows] * 256 + lengths[sweep].clip(max=255)
        better = np.argsort(key, kind="stable")
        order[sweep], lengths[sweep::2] = rows[better], lengths[sweep::2, better]
    np.put_along_axis(place, order, natural[None], 1)
    np.cumsum(lengths, out=starts[1:])
    _C.split(size, place, *sources, starts, columns, values, slots)
    return order, starts, columns, values


def _last_columns(matrix: csr_array) -> Indices:
    """Of each row, or −1 of an empty one."""
    last, filled = np.full(matrix.shape[0], -1), np.diff(matrix.indptr) > 0
    last[filled] = matrix.indices[matrix.indptr[1:][filled] - 1]
    return last


def _pattern(matrix: csr_array) -> tuple[Indices, Indices]:
    return matrix.indptr.astype(np.intc, copy=False), matrix.indices.astype(np.intc, copy=False)
