"""What the MPI ranks do together: reductions, and work that the first does for all."""

import time
from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from coupling.arrays import Array, Indices
from coupling.errors import InputError, SolverError

if TYPE_CHECKING:
    from mpi4py import MPI

_SHARED_ERRORS = InputError, SolverError, OSError, MemoryError
TAG = 7075
"""Of our messages between two ranks, which must not be taken for a calling program's."""
_BUSY_WAIT = 2e-3
"""Seconds, after which a rank that waits for the first one leaves its core to others."""
_OVERSLEEP = 0.02
"""The share of the wait so far for which it then sleeps, up to `_BUSY_WAIT`."""


class Ranks:
    """Every rank calls each method. A reduction gives all of them the same result."""

    def __init__(self, comm: "MPI.Intracomm | None" = None) -> None:
        """Without `comm`, this rank is alone."""
        from mpi4py import MPI

        comm = MPI.COMM_SELF if comm is None else comm
        self.comm, self.alone, self.leads = comm, comm.size == 1, comm.rank == 0
        self._sum, self._max, self._in_place = MPI.SUM, MPI.MAX, MPI.IN_PLACE

    def sums(self, local: ArrayLike) -> Array:
        return self._reduced(local, self._sum)

    def maxima(self, local: ArrayLike) -> Array:
        return self._reduced(local, self._max)

    def sum(self, values: Array) -> float:
        total = float(values.sum())
        return total if self.alone else float(self.sums(total))

    def max(self, values: Array, least: float = -np.inf) -> float:
        """A NaN counts as infinite, so that all ranks agree on it."""
        largest = float(values.max(initial=least))
        largest = np.inf if largest != largest else largest
        return largest if self.alone else float(self.maxima(largest))

    def largest(self, values: Array) -> float:
        """In size."""
        return self.max(np.abs(values), 0.0)

    def any(self, holds: object) -> bool:
        return bool(holds if self.alone else self.maxima(bool(holds)))

    def worst(self, values: Array, describe: Callable[[int], str]) -> tuple[float, str]:
        """The largest value, and what its rank says of its index."""
        found = [(float(values.max()), describe(int(values.argmax())))] if len(values) else []
        return max(found if self.alone else chain(*self.comm.allgather(found)))

    def joined[T: np.ndarray](self, local: T) -> T:
        """Every rank's rows, one rank after the other."""
        return local if self.alone else np.concatenate(self.comm.allgather(local))  # type: ignore[return-value]

    def gathered(self, local: np.ndarray) -> np.ndarray:
        """The same on the first rank, and no rows on the others."""
        return local if self.alone else np.concatenate(self.comm.gather(local) or [local[:0]])

    def whole(self, local: Array, rows: Indices) -> Array:
        """On the first rank the array of which each rank has these `rows`, and no rows elsewhere.
        Several ranks may have the same row."""
        values, rows = self.gathered(local), self.gathered(rows)
        return values[np.unique(rows, return_index=True)[1]]

    def each[T](self, work: Callable[[], T]) -> T:
        """Every rank does its own work, which sends no message. An error reaches all of them."""
        if self.alone:
            return work()
        result: Any = None
        try:
            result, failure = work(), None
        except _SHARED_ERRORS as error:
            failure = error
        if self.any(failure):
            raise next(filter(None, self.comm.allgather(failure)))
        return result

    def first[T](self, work: Callable[[], T]) -> T:
        """The first rank does the work. Every rank gets the result, or the error."""
        return work() if self.alone else self.comm.bcast(self.only_first(work))

    def only_first[T](self, work: Callable[[], T]) -> T | None:
        """The same, but the result stays there, and the others get None."""
        if self.alone:
            return work()
        result, failure = None, None
        try:
            result = work() if self.leads else None
        except _SHARED_ERRORS as error:
            failure = error
        self._meet()
        if (failure := self.comm.bcast(failure)) is not None:
            raise failure
        return result

    def dealt[T](self, parts: Callable[[], list[T]]) -> T:
        """The first rank makes a part for each rank, and each gets its own."""
        made: Any = self.only_first(parts)
        if not self.leads:
            return self.comm.recv(source=0, tag=TAG)
        while len(made) > 1:  # one at a time, as a scatter would hold two more copies of all
            part = made.pop()
            self.comm.send(part, len(made), TAG)
        return made[0]

    def _meet(self) -> None:
        arrival, since = self.comm.Ibarrier(), time.monotonic()
        while not arrival.Test():
            if (waited := time.monotonic() - since) > _BUSY_WAIT:
                time.sleep(min(_OVERSLEEP * waited, _BUSY_WAIT))

    def _reduced(self, local: ArrayLike, operation: "MPI.Op") -> Array:
        values = np.array(local, dtype=float)
        if not self.alone:
            self.comm.Allreduce(self._in_place, values, operation)
        return values
