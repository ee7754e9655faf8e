"""Equilibrium by an inexact Newton method with a line search.

The residual is K₀ u − f + Σ Bᵀ force(B u). A term may have enhanced parameters of its own beside
B u, which are condensed out block by block.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from coupling.arrays import Array
from coupling.fem.mechanics.linear_solver import LinearSolver
from coupling.fem.mechanics.stiffness import Stiffness

MAX_LINE_SEARCHES = 25
_SLOPE_LEFT = 0.3
"""A line search ends once the work's slope has fallen to this share of its first value."""

log = logging.getLogger(__name__)


class Response(Protocol):
    @property
    def force(self) -> Array: ...

    def tangent(self, earlier: Any) -> tuple[Array, Array | None]:
        """The symmetric, positive part of the force's derivative, and the rest."""


type Term = Callable[[Array], Response]


@dataclass(frozen=True, eq=False)
class Iterate:
    unknowns: Array
    measures: Sequence[Array]
    """For each term: B u, then its enhanced parameters."""
    responses: Sequence[Any]
    length: float = 1.0
    """The share of Newton's step that led here."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    stiffness: Stiffness
    solver: LinearSolver
    terms: Sequence[Term]
    load: Array

    def at(self, unknowns: Array, enhanced: Sequence[Array]) -> Iterate:
        pairs = zip(self.stiffness.operators, enhanced, strict=True)
        return self._iterate(
            unknowns, [np.hstack([operator(unknowns), more]) for operator, more in pairs]
        )

    def residual(self, iterate: Iterate) -> Array:
        forces = [response.force for response in iterate.responses]
        return self.stiffness.forces(iterate.unknowns, forces) - self.load

    def newton(
        self, iterate: Iterate, damp: Callable[[list[Array], Array], None]
    ) -> Iterator[Iterate]:
        """The iterates, without end. `damp` may stiffen the tangents, given the residual."""
        earlier, operators = iterate, self.stiffness.operators
        while True:
            symmetric, whole, forces, recoveries = [], [], [], []
            for operator, now, then in zip(
                operators, iterate.responses, earlier.responses, strict=True
            ):
                tangent, rest = now.tangent(then)
                tangent, force, recovery = _condensed(tangent, now.force, operator.width)
                symmetric.append(tangent)
                whole.append(rest)
                forces.append(force)
                recoveries.append(recovery)
            residual = self.stiffness.forces(iterate.unknowns, forces) - self.load
            damp(symmetric, residual)
            step = self.solver.solve(symmetric, whole, -residual)
            changes = [
                np.hstack(
                    [
                        change,
                        -np.einsum("bij,bj->bi", recovery[:, :, :-1], change) - recovery[:, :, -1],
                    ]
                )
                for change, recovery in zip((op(step) for op in operators), recoveries, strict=True)
            ]
            earlier, iterate = iterate, self._line_search(iterate, step, changes)
            yield iterate

    def towards(self, start: Iterate, aim: Iterate) -> Iterate:
        """The point on the line between them that is nearest to equilibrium."""
        changes = [there - here for there, here in zip(aim.measures, start.measures, strict=True)]
        return self._line_search(start, aim.unknowns - start.unknowns, changes, aim)

    def _line_search(
        self, start: Iterate, step: Array, changes: list[Array], trial: Iterate | None = None
    ) -> Iterate:
        """Seeks the length at which the residual does no work on the step. `trial` is the iterate
        at the whole length, if it is known."""
        linear = step @ (self.stiffness.constant @ start.unknowns - self.load)
        curvature = step @ (self.stiffness.constant @ step)

        def slope(iterate: Iterate, length: float) -> float:
            pairs = zip(iterate.responses, changes, strict=True)
            of_terms = sum(np.vdot(response.force, change) for response, change in pairs)
            return float(self.stiffness.ranks.sums(linear + length * curvature + of_terms))

        first = slope(start, 0)
        low, high, length = (0.0, first), (np.inf, np.inf), 1.0
        for search in range(MAX_LINE_SEARCHES):
            if search or trial is None:
                pairs = zip(start.measures, changes, strict=True)
                moved = [z + length * change for z, change in pairs]
                trial = self._iterate(start.unknowns + length * step, moved, length)
            value = slope(trial, length)
            if (
                first >= 0
                or abs(value) <= -_SLOPE_LEFT * first
                or (value < 0 and length >= 1 and value > 0.6 * first)
            ):
                break
            low, high = ((length, value), high) if value < 0 else (low, (length, value))
            if np.isinf(high[0]):
                length *= 3
            else:
                share = np.clip(low[1] / (low[1] - high[1]), 0.25, 0.75)
                length = low[0] + share * (high[0] - low[0])
        assert trial is not None
        log.debug("Newton: work %.3g J, step length %.3g", -first, trial.length)
        return trial

    def _iterate(self, unknowns: Array, measures: list[Array], length: float = 1.0) -> Iterate:
        pairs = zip(self.terms, measures, strict=True)
        responses = self.stiffness.ranks.each(lambda: [term(z) for term, z in pairs])
        return Iterate(unknowns, measures, responses, length)


def _condensed(tangent: Array, force: Array, width: int) -> tuple[Array, Array, Array]:
    """The Schur complement on the first `width` measures, the force that goes with it, and what
    gives the enhanced parameters' step from theirs."""
    if force.shape[1] == width:
        return tangent, force, np.zeros((len(force), 0, width + 1))
    rows = np.concatenate([tangent[:, width:, :width], force[:, width:, None]], axis=2)
    recovery = np.linalg.inv(tangent[:, width:, width:]) @ rows
    removed = tangent[:, :width, width:] @ recovery
    return (
        tangent[:, :width, :width] - removed[:, :, :-1],
        force[:, :width] - removed[:, :, -1],
        recovery,
    )
