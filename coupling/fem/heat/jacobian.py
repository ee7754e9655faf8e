"""The matrix of an implicit stage, kept up to date without assembling again."""

import logging

import numpy as np
from scipy.sparse import csr_array

from coupling.arrays import Array, Mask
from coupling.fem.heat.conduction import Conduction, drift
from coupling.fem.heat.conjugate_gradients import ConjugateGradients
from coupling.fem.heat.interface import InterfaceTerm
from coupling.fem.ranks import Ranks

log = logging.getLogger(__name__)

_DRIFT = 0.04
"""How far k or h may move before their entries are renewed."""
_RELATIVE_TOLERANCE = 1e-3


class Jacobian:
    """storage + K(k) + DᵀW·diag(h)·D, with identity rows for the nodes held at a temperature.

    K(k) is the unit stiffness with each edge scaled by √(kᵢkⱼ). The matrix is symmetric and
    positive definite, and near enough to the true derivative for the iteration to converge fast.
    """

    def __init__(
        self,
        conduction: Conduction,
        interface: InterfaceTerm,
        pattern: csr_array,
        dirichlet: Mask,
        ranks: Ranks,
    ) -> None:
        """`pattern` is that of the interface's matrix."""
        self._conduction, self._interface, self._ranks = conduction, interface, ranks
        self._dirichlet, self.any_dirichlet = dirichlet, ranks.sum(dirichlet.astype(float)) > 0
        self.solver = ConjugateGradients(
            conduction.stiffness, pattern, dirichlet, conduction.halo, ranks
        )
        self.forget()

    def forget(self) -> None:
        """The next update renews everything."""
        self._slopes: tuple[Array, Array] | None = None

    def update(self, storage: Array, conductivity: Array, conductance: Array) -> None:
        """`storage` is the diagonal, in W/K: capacity over the step, and the loss to outside."""
        slopes = conductivity, conductance
        if (
            self._slopes is None
            or self._ranks.max(np.array(list(map(drift, self._slopes, slopes)))) > _DRIFT
        ):
            self._renew(*slopes)
        self.row_sums = storage
        if self.any_dirichlet:
            self.row_sums = np.where(self._dirichlet, 0, storage + self._leak)
        self.diagonal = self._couplings + self.row_sums
        if self.any_dirichlet:
            self.diagonal[self._dirichlet] = 1
        self.solver.factorise(self.diagonal, self.row_sums)

    def solve(self, heat: Array, tolerance: float = _RELATIVE_TOLERANCE) -> Array:
        """The change in temperature that answers `heat`. NaN if the solver breaks down."""
        free = np.where(self._dirichlet, 0, heat) if self.any_dirichlet else heat
        if (change := self.solver.solve(free, tolerance)) is None:
            log.debug("The linear solver broke down.")
            return np.full(len(heat), np.nan)
        return change

    def _renew(self, conductivity: Array, conductance: Array) -> None:
        self._slopes, root = (conductivity, conductance), np.sqrt(conductivity)
        # Scaling would spoil the rows' zero sums, which are what conserves heat.
        self._couplings = self.solver.renew(root, self._interface.entries(conductance))
        if self.any_dirichlet:
            held = self._dirichlet.astype(float)
            a, b = self._interface.faces(held)
            self._leak = self._interface.heat_into_nodes(conductance * (a - b))
            self._leak -= root * self._conduction(root * held)
