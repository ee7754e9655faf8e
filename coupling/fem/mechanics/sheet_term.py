"""The internal forces of a viscoplastic solid shell, and their consistent tangent."""

from dataclasses import dataclass

import numpy as np

from coupling.arrays import Array
from coupling.fem.mechanics.solid_shell import Section
from coupling.fem.mechanics.viscoplasticity import DEVIATOR, IDENTITY, Stress, Viscoplastic

_LEAST_SLOPE = 1e-4
"""Keeps the tangent of a perfectly plastic sheet regular. The forces do not depend on it."""


@dataclass(frozen=True, eq=False)
class SheetTerm:
    """Over one increment. Arrays are by cell, then by the section's point."""

    section: Section
    volumes: Array
    material: Viscoplastic
    eigenstrain: Array
    """The thermal strain, and the plastic strain so far."""
    transformed: Array | None = None
    """The share of a steel that is no longer austenite."""

    def __call__(self, measures: Array) -> "SheetResponse":
        basis = self.section.basis.reshape(-1, measures.shape[1])
        strain = (measures @ basis.T).reshape(self.eigenstrain.shape) - self.eigenstrain
        state = self.material.stress(strain)
        weighted = self.volumes[:, :, None] * state.stress
        return SheetResponse(self, state, weighted.reshape(-1, len(basis)) @ basis)


@dataclass(frozen=True, eq=False)
class SheetResponse:
    term: SheetTerm
    state: Stress
    force: Array

    def tangent(self, earlier: "SheetResponse") -> tuple[Array, None]:
        """Where the flow has turned since the `earlier` iterate, the tangent leans towards the
        secant, which keeps Newton's method from swinging from one side to the other."""
        term, state, basis = self.term, self.state, self.term.section.basis
        count = basis.shape[2]
        twice_shear = 2 * term.material.shear * term.volumes
        isotropic = np.hstack([term.material.bulk * term.volumes, twice_shear * state.secant])
        patterns = [
            basis.swapaxes(1, 2) @ part @ basis for part in (np.outer(IDENTITY, IDENTITY), DEVIATOR)
        ]
        tangent = (isotropic @ np.vstack(patterns).reshape(-1, count**2)).reshape(-1, count, count)

        direction = state.direction
        agreement = np.einsum("cpi,cpi->cp", direction, earlier.state.direction)
        softening = np.maximum(state.secant * (1 - _LEAST_SLOPE) - state.slope, 0)
        root = np.sqrt(twice_shear * softening * np.maximum(agreement, 0))
        flow = ((root[:, :, None] * direction).swapaxes(0, 1) @ basis).swapaxes(0, 1)
        tangent -= np.ascontiguousarray(flow.swapaxes(1, 2)) @ flow
        return tangent, None
