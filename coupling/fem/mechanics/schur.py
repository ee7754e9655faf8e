"""One Cholesky factor over all ranks, from those of their substructures.

Each rank eliminates the unknowns that it alone has. What is left on its border is a dense Schur
complement. These are summed in pairs, up the tree of `dissection.py`, and each sum eliminates the
unknowns that no rank outside it has. A solve takes two messages for each level of the tree.
"""

import numpy as np
from scipy.linalg import blas, lapack, solve_triangular

from coupling.arrays import Array, Indices
from coupling.errors import SolverError
from coupling.fem.mechanics.cholesky import NOT_HELD, Cholesky
from coupling.fem.mechanics.dissection import Border, middle_of
from coupling.fem.ranks import TAG, Ranks


class SubstructuredCholesky:
    """It takes each rank's share of the forces, and gives it all the displacements of its own
    unknowns."""

    def __init__(
        self, starts: Indices, rows: Indices, entries: Array, border: Border, ranks: Ranks
    ) -> None:
        """This rank's share of the matrix, as for `Cholesky`."""
        self._ranks, self._comm, self._border = ranks, ranks.comm, border
        self._local = ranks.each(lambda: Cholesky(starts, rows, entries, len(border.unknowns)))
        self._entries, self._diagonal = entries, starts[-1 - len(border.unknowns) : -1]
        self._fronts: list[tuple[int, _Front]] = []
        self._parent: int | None = None
        self.operations = self._local.operations
        """This rank's, in making the factor."""
        left = border.unknowns, border.sharers
        for low, middle, high in _groups(self._comm.rank, 0, self._comm.size):
            if self._comm.rank == middle:
                self._parent = low
                self._comm.send(left, low, TAG)
                break
            front = _Front(left, self._comm.recv(source=middle, tag=TAG), low, high)
            self._fronts.append((middle, front))
            left, self.operations = front.left, self.operations + front.operations
        self.entries = int(
            ranks.sums(self._local.entries + sum(f.entries for _, f in self._fronts))
        )

    def factorise(self) -> None:
        # A share of a positive matrix need not be positive on its border. With this it is.
        shift = 2 * self._border.stiffness + np.abs(self._entries[self._diagonal]) + 1
        self._entries[self._diagonal] += shift
        self._ranks.each(self._local.factorise)
        complement, positive = self._local.complement(), True
        complement[np.diag_indices(len(shift))] -= shift
        for child, front in self._fronts:
            theirs = self._received(child, (len(front.theirs),) * 2)
            complement = front.factorise(complement, theirs)
            positive &= front.positive
        if self._parent is not None:
            self._comm.Send(np.ascontiguousarray(complement), self._parent, TAG)
        if self._ranks.any(not positive):
            raise SolverError(NOT_HELD)

    def solve(self, forces: Array) -> Array:
        values = self._local.forwards(forces)
        for child, front in self._fronts:
            values = front.forwards(values, self._received(child, (len(front.theirs),)))
        if self._parent is not None:
            self._comm.Send(values, self._parent, TAG)
            values = self._received(self._parent, values.shape)
        for child, front in reversed(self._fronts):
            values, theirs = front.backwards(values)
            self._comm.Send(theirs, child, TAG)
        return self._local.backwards(values)

    def _received(self, source: int, shape: tuple[int, ...]) -> Array:
        self._comm.Recv(values := np.empty(shape), source, TAG)
        return values


def _groups(rank: int, low: int, high: int) -> list[tuple[int, int, int]]:
    """The ranges of ranks that this one is in, each with its middle. The smallest comes first."""
    if high - low == 1:
        return []
    middle = middle_of(low, high)
    half = (low, middle) if rank < middle else (middle, high)
    return [*_groups(rank, *half), (low, middle, high)]


class _Front:
    """The sum of two Schur complements. Its first unknowns are the `_closed` ones, which only the
    ranks from `low` to before `high` have."""

    def __init__(
        self, ours: tuple[Indices, Indices], theirs: tuple[Indices, Indices], low: int, high: int
    ) -> None:
        """Each side gives its unknowns, and their `Border.sharers`."""
        both, sharers = map(np.concatenate, zip(ours, theirs, strict=True))
        unknowns, first, place = np.unique(both, return_index=True, return_inverse=True)
        sharers = sharers[first]
        outside = (sharers[:, 0] < low) | (sharers[:, 1] >= high)
        place = np.argsort(np.argsort(outside, kind="stable"))[place]
        self.ours, self.theirs = np.split(place, [len(ours[0])])
        self.left = unknowns[outside], sharers[outside]
        self._size, self._closed = len(unknowns), int((~outside).sum())
        self.entries = self._closed * (2 * self._size - self._closed + 1) // 2
        self.operations = (self._size**3 - (self._size - self._closed) ** 3) / 3

    def factorise(self, ours: Array, theirs: Array) -> Array:
        """Gives the Schur complement on the unknowns that are `left`."""
        matrix, closed = np.zeros((self._size,) * 2), self._closed
        matrix[np.ix_(self.ours, self.ours)] = ours
        matrix[np.ix_(self.theirs, self.theirs)] += theirs
        self._root, failure = lapack.dpotrf(matrix[:closed, :closed].T, lower=True)
        self.positive = not failure
        self._beside = matrix[:closed, closed:]
        if self._beside.size:
            self._beside = blas.dtrsm(1.0, self._root, self._beside, lower=True)
        return matrix[closed:, closed:] - self._beside.T @ self._beside

    def forwards(self, ours: Array, theirs: Array) -> Array:
        """Gives the forces on the unknowns that are `left`."""
        forces = np.zeros(self._size)
        forces[self.ours] = ours
        forces[self.theirs] += theirs
        self._halfway = self._divided(forces[: self._closed], "N")
        return forces[self._closed :] - self._halfway @ self._beside

    def backwards(self, left: Array) -> tuple[Array, Array]:
        """From the displacements of the unknowns that are `left`, those of the two sides."""
        moved = np.append(self._divided(self._halfway - self._beside @ left, "T"), left)
        return moved[self.ours], moved[self.theirs]

    def _divided(self, values: Array, trans: str) -> Array:
        return solve_triangular(self._root, values, trans, lower=True, check_finite=False)
