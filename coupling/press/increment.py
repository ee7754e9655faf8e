"""One increment of the mechanics: from the accepted past to equilibrium at a later time."""

import logging
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from coupling.arrays import Array
from coupling.errors import SolverError
from coupling.fem.mechanics.contact_term import ContactResponse
from coupling.fem.mechanics.equilibrium import Equilibrium, Iterate, Term
from coupling.model.state import Changes
from coupling.press.loads import Drive
from coupling.press.substructure import Substructure

MAX_NEWTON_ITERATIONS = 150
_PATIENCE, _SOFTEST, _ROUGH = 12, 1e-5, 0.3
"""After this many iterations, hard contact starts again from this share of its penalty, and works
up to all of it at this precision."""
_FULL_PENALTY_FROM = 1e8
"""Pa. Under a lighter peak pressure the penalty falls with it, and the overlap stays as small."""
_PRECISION_PER_KELVIN = 0.04
"""The share by which the last iteration may change a pressure or a gap, per kelvin of tolerance."""
_BEST_CONTRACTION = 0.4
"""No iteration is trusted to leave less than this share of its own change."""
_PEAK_SHARE = 0.1
_LIGHT_PRESSURE, _NARROW_GAP = 1e5, 20e-6
"""Changes are measured against these at least: below them h hardly changes."""
_APPROACH = 30e-6
"""Metres. A tool that is out of balance moves about this far in an iteration until it touches."""
_CRUSHED = 0.5
_RAM_STIFFNESS = 1e5
"""Under a given stroke, in multiples of the stiffest body's."""


log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Springs:
    """The term of the ram and the cushions: a force, and a spring that holds a given stroke."""

    force: Array
    stiffness: Array
    target: float

    def __call__(self, travel: Array) -> "_Springs":
        return replace(self, force=self.force + self.stiffness * (travel - self.target))

    def tangent(self, earlier: "_Springs") -> tuple[Array, None]:
        return self.stiffness[:, :, None], None


class Increment:
    def __init__(
        self,
        structure: Substructure,
        past: Changes,
        temperature: Array,
        closed: frozenset[str],
        drive: Drive,
        duration: float,
        fractions: Array | None = None,
    ) -> None:
        self._ranks = structure.ranks
        self._structure, self._past, self._interfaces = structure, past, structure.interfaces
        self._closed = self._interfaces.closed(closed)
        self._faces = self._interfaces.softer_face(temperature)
        self._load = structure.thermal_load(temperature)
        forces, stiffness = -np.array(drive.forces)[:, None], np.zeros((len(drive.forces), 1))
        stiffness[0] = 0 if drive.stroke is None else _RAM_STIFFNESS * structure.stiffest
        own, self._by_stroke = structure.travel_rows, drive.stroke is not None
        self._springs = _Springs(forces[own], stiffness[own], drive.stroke or 0.0)
        self._sheets = [
            sheet.term(temperature, past, duration, fractions) for sheet in structure.sheets
        ]

    def solve(
        self, start: Array, tolerance: float, extrapolated: bool = False
    ) -> tuple[dict[str, Any], ContactResponse]:
        """The new fields, and the contact. `start` is a guess at the solution. If it is
        `extrapolated`, it may overshoot a motion that is slowing down."""
        precision = _PRECISION_PER_KELVIN * tolerance + 1e-7
        self._left, self._miss = MAX_NEWTON_ITERATIONS, np.zeros(len(self._closed))
        hard, any_hard = self._interfaces.hard, self._interfaces.any_hard
        patience = _PATIENCE if any_hard else self._left
        solved = self._uzawa(start, precision, 1.0, patience, extrapolated and not any_hard)
        if solved is None and any_hard:
            solved = self._uzawa(start, precision, _SOFTEST, self._left)
        if solved is None:
            raise SolverError(
                f"the contact did not converge {self._interfaces.where_largest(self._miss)}. "
                "Check that the closed interfaces can carry the load from press.moving to "
                "press.fixed, and that the sheet can bear it"
            )
        log.info("The mechanics took %d Newton iterations", MAX_NEWTON_ITERATIONS - self._left)
        contact = solved.responses[0]
        parts = solved.unknowns, *map(np.ravel, self._enhanced(solved)), contact.pressure * hard
        return self._fields(solved) | {"solution": np.concatenate(parts)}, contact

    def _uzawa(
        self,
        start: Array,
        precision: float,
        share: float,
        patience: int,
        extrapolated: bool = False,
    ) -> Iterate | None:
        """The augmented Lagrangian of hard contact, from a `share` of its penalty up to all of it.
        A soft penalty finds the active set from afar, where a stiff one finds a node at a time."""
        unknowns, enhanced, multiplier = self._unpacked(start)
        while True:
            full = self._full_share(multiplier)
            share = min(share, full)
            equilibrium = self._equilibrium(multiplier, share)
            loose = precision if share == full else max(precision, _ROUGH)
            first = equilibrium.at(unknowns, enhanced)
            if extrapolated:
                past = equilibrium.at(*self._unpacked(self._past["solution"])[:2])
                first, extrapolated = equilibrium.towards(past, first), False
            iterate = self._newton(equilibrium, first, loose, patience)
            if iterate is None:
                return None
            unknowns, enhanced, contact = (
                iterate.unknowns,
                self._enhanced(iterate),
                iterate.responses[0],
            )
            earlier, multiplier = multiplier, contact.pressure * self._interfaces.hard
            # The update is what the bodies still overlap by, times the penalty.
            met = np.abs(multiplier - earlier) <= precision * self._scale(contact)
            if share == full and not self._ranks.any(not met.all()):
                return iterate
            share *= 10

    def _full_share(self, multiplier: Array) -> float:
        return float(np.clip(self._ranks.max(multiplier) / _FULL_PENALTY_FROM, 10 * _SOFTEST, 1))

    def _newton(
        self, equilibrium: Equilibrium, iterate: Iterate, precision: float, patience: int
    ) -> Iterate | None:
        size = np.inf
        for following in islice(equilibrium.newton(iterate, self._damp), min(patience, self._left)):
            self._left -= 1
            self._miss = self._change(iterate.responses[0], following.responses[0])
            iterate = following
            if self._ranks.largest(iterate.unknowns) > self._structure.extent + 0.01:
                break
            # A shortened step hides how far the whole one would have gone.
            before, size = size, self._size(self._miss) / min(iterate.length, 1)
            contraction = np.clip(size / before, _BEST_CONTRACTION, 1)
            settled = size * (1 if self._interfaces.any_hard else contraction) < precision
            if settled and self._balanced(equilibrium, iterate, precision):
                return iterate
        self._fields(iterate)  # A crushed sheet is the likelier cause, if there is one.
        return None

    def _enhanced(self, iterate: Iterate) -> list[Array]:
        operators = self._structure.stiffness.operators
        return [z[:, op.width :] for z, op in zip(iterate.measures, operators, strict=True)]

    def _equilibrium(self, multiplier: Array, share: float) -> Equilibrium:
        past = self._past["anchor"], self._past["deepest"]
        contact = self._interfaces.term(self._closed, self._faces, *past, multiplier, share)
        terms: list[Term] = [contact, self._springs, *self._sheets]
        return Equilibrium(self._structure.stiffness, self._structure.solver, terms, self._load)

    def _damp(self, tangents: list[Array], residual: Array) -> None:
        """Levenberg's damping, for a tool that is still apart from the sheet. It fades with the
        tool's imbalance, and so leaves the solution as it is."""
        area = self._interfaces.area * self._closed
        stiffness = self._imbalance(residual) / (self._ranks.sum(area) * _APPROACH)
        tangents[0] = tangents[0] + (stiffness * area)[:, None, None] * np.eye(tangents[0].shape[1])

    def _imbalance(self, residual: Array) -> float:
        """The net forces on the bodies. A ram that holds a stroke takes whatever it must."""
        translations = self._structure.translations[int(self._by_stroke) :]
        return float(np.abs(self._ranks.sums(translations @ residual)).sum())

    def _balanced(self, equilibrium: Equilibrium, iterate: Iterate, precision: float) -> bool:
        carried = np.abs(iterate.responses[0].pressure) + 1e3
        allowed = self._interfaces.mean(carried) * self._interfaces.whole_area
        return self._imbalance(equilibrium.residual(iterate)) <= 0.05 * precision * allowed

    def _scale(self, contact: ContactResponse) -> Array:
        mean = self._interfaces.mean(np.abs(contact.pressure))
        return np.abs(contact.pressure) + 0.1 * mean + _LIGHT_PRESSURE

    def _size(self, change: Array) -> float:
        """Its root mean square, or a share of its peak. The next increment makes good what is left
        at a single node, so that does not add up. Hard contact has no such slack."""
        peak = self._ranks.max(change)
        if self._interfaces.any_hard:
            return peak + 1e-300
        return max(float(np.sqrt(self._interfaces.mean(change**2))), _PEAK_SHARE * peak, 1e-300)

    def _change(self, before: ContactResponse, after: ContactResponse) -> Array:
        """At each contact node, relative to what matters for h."""
        gaps = [self._interfaces.gap(contact, self._closed) for contact in (before, after)]
        in_gap = np.abs(gaps[1] - gaps[0]) / (gaps[1] + _NARROW_GAP)
        return np.abs(after.pressure - before.pressure) / self._scale(after) + in_gap

    def _unpacked(self, solution: Array) -> tuple[Array, list[Array], Array]:
        nodes, structure = len(self._closed), self._structure
        shapes = [(nodes, 0), (len(self._springs.force), 0)]
        shapes += [(len(sheet.volumes), sheet.section.enhanced) for sheet in structure.sheets]
        ends = structure.size + np.cumsum([0, *(rows * columns for rows, columns in shapes)])
        unknowns, *enhanced, multiplier = np.split(solution, ends)
        return unknowns, list(map(np.reshape, enhanced, shapes)), np.maximum(multiplier, 0)

    def _fields(self, iterate: Iterate) -> dict[str, Any]:
        contact, springs, *sheets = iterate.responses
        ram = self._structure.travel_rows == 0
        fields = {
            "anchor": self._interfaces.next_anchor(iterate.measures[0], contact),
            "deepest": np.maximum(self._past["deepest"], contact.overlap * self._closed),
            "reached": self._ranks.sums(
                [-springs.force[ram].sum(), iterate.measures[1][ram].sum()]
            ),
        }
        for sheet, response in zip(self._structure.sheets, sheets, strict=True):
            fields |= sheet.advanced(self._past, response)
            lost, where = sheet.thinning(fields)
            if lost > _CRUSHED:
                raise SolverError(
                    f"the press crushes the sheet at {where}. Lower the load, or let it rise only "
                    "as the sheet cools"
                )
        return fields
