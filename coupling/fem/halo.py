"""The values of other ranks that this rank needs."""

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc

from coupling.arrays import Array, Indices
from coupling.fem.ranks import Ranks


class Halo:
    """A ghosted array has this rank's `size` values, and after them one for each ghost."""

    def __init__(self, size: int, columns: list[Indices], ranks: Ranks) -> None:
        """`columns` are global numbers of unknowns, among which the ghosts are found."""
        self.size, self._ranks = size, ranks
        self.starts = np.cumsum([0, *ranks.comm.allgather(size)])
        """Each rank's first unknown, and at the end the number of all."""
        self.first = int(self.starts[ranks.comm.rank])
        self.ghosts = np.zeros(0, dtype=int)
        if not ranks.alone:
            self.ghosts = np.unique(np.concatenate([c[~self._owns(c)] for c in columns]))
            self._forest = _star_forest(self.starts, self.ghosts, ranks)

    def ghosted(self) -> Array:
        return np.zeros(self.size + len(self.ghosts))

    def local(self, columns: Indices) -> Indices:
        """From global numbers to places in a ghosted array."""
        if self._ranks.alone:
            return np.ascontiguousarray(columns, dtype=np.intc)
        places, elsewhere = (columns - self.first).astype(np.intc), ~self._owns(columns)
        places[elsewhere] = self.size + np.searchsorted(self.ghosts, columns[elsewhere])
        return places

    def update(self, ghosted: Array) -> Array:
        """Fetches the ghosts' values from their owners."""
        if not self._ranks.alone:
            _fetch(self._forest, ghosted[: self.size], ghosted[self.size :])
        return ghosted

    def extended(self, values: Array) -> Array:
        """This rank's values as a ghosted array. On one rank that is the array itself."""
        if self._ranks.alone:
            return np.ascontiguousarray(values, dtype=float)
        return self.update(np.concatenate([values, np.zeros(len(self.ghosts))]))

    def _owns(self, columns: Indices) -> np.ndarray:
        return (columns >= self.first) & (columns < self.first + self.size)


class Gather:
    """Some rows of an array that is spread over the ranks, wherever they are."""

    def __init__(self, size: int, rows: Indices, ranks: Ranks) -> None:
        """This rank holds `size` rows. The `rows` that it wants are counted over all ranks."""
        self.ranks, self._rows = ranks, rows
        if not ranks.alone:
            self._forest = _star_forest(np.cumsum([0, *ranks.comm.allgather(size)]), rows, ranks)

    def __call__(self, held: Array) -> Array:
        if self.ranks.alone:
            return held[self._rows]
        if held.ndim > 1:
            return np.column_stack([self(column) for column in held.T])
        wanted = np.empty(len(self._rows))
        _fetch(self._forest, np.ascontiguousarray(held, dtype=float), wanted)
        return wanted


def _fetch(forest: PETSc.SF, held: Array, wanted: Array) -> None:
    forest.bcastBegin(MPI.DOUBLE, held, wanted, MPI.REPLACE)
    forest.bcastEnd(MPI.DOUBLE, held, wanted, MPI.REPLACE)


def _star_forest(starts: Indices, wanted: Indices, ranks: Ranks) -> PETSc.SF:
    owner = np.searchsorted(starts, wanted, "right") - 1
    remote = np.column_stack([owner, wanted - starts[owner]]).astype(PETSc.IntType)
    forest = PETSc.SF().create(ranks.comm)
    forest.setGraph(int(np.diff(starts)[ranks.comm.rank]), None, remote.ravel())
    return forest
