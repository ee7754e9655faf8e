"""Solves with the tangent stiffness by GMRES, preconditioned with the Cholesky factor of its
symmetric part. An old factor serves for as long as that is cheaper than a new one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from petsc4py import PETSc

from coupling.arrays import Array
from coupling.fem.algebra import Vectors
from coupling.fem.mechanics.stiffness import Stiffness

FORCING_TERM = 0.05
"""Each solve lowers its preconditioned residual by this factor."""
_ITERATIONS_WITH_A_NEW_FACTOR = 12
_ENTRIES_PER_ITERATION = 10
"""A factor costs one GMRES iteration for this many entries in its mean column: measured on two
B-pillars, with 300 and with 600."""


class LinearSolver:
    """Preconditioned from the left, so its norms are of displacements. An unknown counts in them
    once for each rank that has it."""

    def __init__(self, stiffness: Stiffness) -> None:
        size, self._ranks = stiffness.constant.shape[0], stiffness.ranks
        self._stiffness, self._vectors = stiffness, Vectors(size, self._ranks.comm)
        self._size = float(self._ranks.sums(size))
        self._product, preconditioner = _Product(stiffness), _Preconditioner(stiffness)
        matrix = PETSc.Mat().createPython(((size, None),) * 2, self._product, self._ranks.comm)
        self._gmres = PETSc.KSP().create(self._ranks.comm)
        self._gmres.setOperators(matrix)
        self._gmres.setType("gmres")
        self._gmres.getPC().setType("python")
        self._gmres.getPC().setPythonContext(preconditioner)
        self.forget()

    def forget(self) -> None:
        """The next solve makes a new factor."""
        self._stale, self._spent, self._solves = True, 0.0, 0

    def solve(
        self, symmetric: Sequence[Array], rest: Sequence[Array | None], forces: Array
    ) -> Array:
        """With the blocks `symmetric` + `rest`. The `forces` do work on the result, which is what
        Newton's line search needs."""
        self._product.blocks = [
            np.ascontiguousarray(s if r is None else s + r)
            for s, r in zip(symmetric, rest, strict=True)
        ]
        if not self._stale:
            step, converged = self._iterate(forces, int(self._factor_cost))
            if converged and 0 < self._ranks.sums(step @ forces) < np.inf:
                return step
        self._stiffness.factorise(symmetric)
        self._spent, self._solves = self._factor_cost, 0
        plain = self._stiffness.factor.solve(forces)
        self._stale = self._factor_cost < 4
        if not self._ranks.any(any(part is not None for part in rest)):
            return plain
        left = forces - self._stiffness.times(self._product.blocks, plain)
        enough = FORCING_TERM * float(np.sqrt(self._ranks.sums(plain @ plain)))
        step = plain + self._iterate(left, _ITERATIONS_WITH_A_NEW_FACTOR, enough)[0]
        work, plain_work = self._ranks.sums([step @ forces, plain @ forces])
        return step if work > 0.1 * plain_work else plain

    @property
    def _factor_cost(self) -> float:
        """In GMRES iterations."""
        return self._stiffness.factor.entries / self._size / _ENTRIES_PER_ITERATION

    def _iterate(self, forces: Array, most: int, enough: float = 0.0) -> tuple[Array, bool]:
        self._gmres.setTolerances(rtol=FORCING_TERM, atol=max(enough, 1e-300), max_it=most)
        step = self._vectors.apply(self._gmres.solve, forces)
        iterations = self._gmres.getIterationNumber()
        self._spent, self._solves = self._spent + iterations, self._solves + 1
        # The mean cost of a solve is least if the factor goes once a solve costs more than that.
        self._stale |= iterations > self._spent / self._solves
        return step, self._gmres.getConvergedReason() > 0


class _Product:
    def __init__(self, stiffness: Stiffness) -> None:
        self._stiffness = stiffness
        self.blocks: Sequence[Array] = ()

    def mult(self, _: Any, given: PETSc.Vec, made: PETSc.Vec) -> None:
        made.array[:] = self._stiffness.times(self.blocks, given.array_r)


class _Preconditioner:
    def __init__(self, stiffness: Stiffness) -> None:
        self._stiffness = stiffness

    def apply(self, _: Any, given: PETSc.Vec, made: PETSc.Vec) -> None:
        made.array[:] = self._stiffness.factor.solve(given.array_r)
