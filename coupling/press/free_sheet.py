"""A sheet out of the die, which nothing holds but its mirror planes."""

from itertools import combinations, islice

import numpy as np
from scipy.linalg import null_space, qr
from scipy.sparse import csr_array, eye_array, kron, vstack

from coupling.arrays import Array
from coupling.errors import SolverError
from coupling.fem.mechanics.equilibrium import Equilibrium
from coupling.fem.mechanics.linear_solver import LinearSolver
from coupling.fem.mechanics.solid_shell import MEASURES, strain_operator
from coupling.fem.mechanics.stiffness import BlockOperator, Stiffness
from coupling.fem.mechanics.viscoplasticity import DEVIATOR
from coupling.mesh.laminate import Laminate
from coupling.model.state import Changes
from coupling.press.sheet import Sheet

_MAX_ITERATIONS = 40
_STRESS_PRECISION = 1e4
"""Pa. The last iteration changes no stress by more."""
_SUPPORT_MODULUS = 1e14
"""Pa. Times the thickness, it is the stiffness of a support: 500 times that of steel."""


class FreeSheet:
    """It goes through temperatures and phases in turn, from the `fields` that the press left."""

    def __init__(self, laminate: Laminate, sheet: Sheet, fields: Changes) -> None:
        self.laminate, self.sheet, self.fields = laminate, sheet, fields
        mirrors = _mirror_rows(laminate)
        motions = _rigid_motions(laminate)
        resisted = mirrors @ motions
        self.rigid = motions @ null_space(resisted.T @ resisted, rcond=1e-10)
        """The rigid motions that the mirror planes allow, as columns."""
        moves = mirrors @ np.tile(np.eye(laminate.mesh.dimension), (len(laminate.points), 1))
        self.centre = np.linalg.lstsq(moves, mirrors @ laminate.points.ravel())[0]
        """A point on all the mirror planes, about which the sheet can be scaled."""
        # As many pins as motions: they carry no force.
        pins = qr(self.rigid.T, mode="r", pivoting=True)[1][: self.rigid.shape[1]]
        supports = vstack([mirrors, eye_array(len(motions), format="csr")[pins]])
        self._stiffness = Stiffness(
            csr_array(_SUPPORT_MODULUS * laminate.thickness * supports.T @ supports),
            [BlockOperator(strain_operator(laminate), MEASURES)],
        )
        self._solver = LinearSolver(self._stiffness)
        self.displacement = np.zeros(len(motions))
        self._enhanced = np.zeros((len(sheet.volumes), sheet.section.enhanced))
        self.stress = np.zeros((*sheet.volumes.shape, 6))
        self._yield_strength = np.full(sheet.volumes.shape, np.inf)

    def advance(self, temperature: Array, fractions: Array | None = None) -> None:
        """Both are at the nodes of the model's mesh. It yields, but has no time to creep."""
        term = self.sheet.term(temperature, self.fields, 0.0, fractions)
        equilibrium = Equilibrium(self._stiffness, self._solver, [term], 0 * self.displacement)
        last = equilibrium.at(self.displacement, [self._enhanced])
        for iterate in islice(equilibrium.newton(last, lambda *_: None), _MAX_ITERATIONS):
            stress = iterate.responses[0].state.stress
            change, last = np.abs(stress - last.responses[0].state.stress).max(), iterate
            if change < _STRESS_PRECISION * min(iterate.length, 1):
                break
        else:
            raise SolverError("the free sheet did not come to rest")
        self.displacement, self.stress = last.unknowns, stress
        self._yield_strength = term.material.yield_strength
        self._enhanced = last.measures[0][:, MEASURES:]
        self.fields = self.sheet.advanced(self.fields, last.responses[0])

    def von_mises(self) -> Array:
        """In each cell, the largest through the thickness. That is mostly at a face, where the
        section has no point, so a parabola through the nearest three is followed out to it."""
        heights, largest = self.sheet.section.heights, _von_mises(self.stress).max(axis=1)
        for face, nearest in ((-1, [0, 1, 2]), (1, [-1, -2, -3])):
            weights = np.linalg.solve(np.vander(heights[nearest] - face).T, [0, 0, 1])
            at_face = _von_mises(weights @ self.stress[:, nearest])
            largest = np.maximum(largest, np.minimum(at_face, self._yield_strength[:, nearest[0]]))
        return largest


def _von_mises(stress: Array) -> Array:
    return np.sqrt(1.5) * np.linalg.norm(stress @ DEVIATOR, axis=-1)


def _mirror_rows(laminate: Laminate) -> csr_array:
    """On the displacements: each that a mirror plane or the axis forbids."""
    mesh, nodes = laminate.mesh, eye_array(len(laminate.points), format="csr")
    rows = [csr_array((0, laminate.points.size))]
    for plane in mesh.mirror_planes:
        facets, normal = plane[mesh.facet_body[plane] == laminate.body], mesh.normals[plane[0]]
        if len(facets) and (not mesh.endless or normal[0] < 0):
            rows.append(kron(nodes[laminate.nodes_on(facets)], csr_array(normal[None])))
    if mesh.axisymmetric:
        on_axis = np.flatnonzero(laminate.points[:, 0] < 1e-9 * mesh.size)
        rows.append(kron(nodes[on_axis], csr_array([[1.0, 0]])))
    return csr_array(vstack(rows))


def _rigid_motions(laminate: Laminate) -> Array:
    mesh = laminate.mesh
    axes, x = np.eye(mesh.dimension), (laminate.points - laminate.points.mean(axis=0)) / mesh.size
    motions = [0 * x + axis for axis in axes[int(mesh.axisymmetric) :]]
    turns = [] if mesh.axisymmetric else combinations(range(mesh.dimension), 2)
    motions += [x[:, [i]] * axes[j] - x[:, [j]] * axes[i] for i, j in turns]
    return np.column_stack([motion.ravel() for motion in motions])
