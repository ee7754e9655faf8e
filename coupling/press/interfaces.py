"""The mechanics of all interfaces: which law holds at each contact node, and what it remembers."""

from functools import partial
from itertools import pairwise

import numpy as np

from coupling.arrays import Array, Mask
from coupling.fem.halo import Gather
from coupling.fem.mechanics.contact_term import ContactResponse, ContactTerm
from coupling.mesh.mesh import place
from coupling.model.model import Model
from coupling.press.contact_nodes import ContactRows, missed_gap

PENALTY = 100
"""Of hard contact, in moduli per cell size. It sets how fast the augmented Lagrangian converges,
and not what it converges to."""
_BOND = 10
"""A bonded joint's stiffness, likewise. It adds a tenth of a cell to the bodies' depth."""


class Interfaces:
    """Arrays are by this rank's contact nodes, one interface after the other. All ranks must call
    a method together if it tells of the whole."""

    def __init__(self, model: Model, rows: ContactRows, at_nodes: Gather, compliant: bool) -> None:
        """Unless they are `compliant`, they are hard and frictionless but for what a contact's own
        `stiffness` and `friction` say. `at_nodes` takes a field at `rows.nodes`."""
        self._model, self.rows, self._at_nodes, self._ranks = model, rows, at_nodes, at_nodes.ranks
        self.area, self.whole_area = rows.area, self._ranks.sum(rows.area)
        ends = np.searchsorted(rows.interface, np.arange(len(model.interfaces) + 1))
        self._slices = [slice(*span) for span in pairwise(ends)]
        joints = [interface.joint for interface in model.interfaces]
        bonded = np.array([interface.bonded for interface in model.interfaces])
        self.hard_interfaces: Mask = ~bonded & [
            not compliant and joint.stiffness is None for joint in joints
        ]
        friction = ~bonded * [j.friction * (compliant or j.friction_given) for j in joints]
        self.any_hard, self.grip = bool(self.hard_interfaces.any()), bool(friction.any())
        self.bonded, self.hard = bonded[rows.interface], self.hard_interfaces[rows.interface]
        self.friction: Array = friction[rows.interface]
        self.drawn_gap = rows.drawn_gap * ~self.bonded
        self._penalty = np.where(self.bonded, _BOND, PENALTY) * rows.modulus_per_cell

    def softer_face(self, temperature: Array) -> Array:
        """The temperatures that set the closure."""
        return self.rows.softer_face @ self._at_nodes(temperature)

    def mean(self, values: Array) -> float:
        """Over all interfaces."""
        return float(self._ranks.sums(self.area @ values)) / self.whole_area

    def closed(self, names: frozenset[str]) -> Mask:
        return np.array([i.name in names or i.bonded for i in self._model.interfaces])[
            self.rows.interface
        ]

    def term(
        self,
        closed: Mask,
        temperature: Array,
        anchor: Array,
        deepest: Array,
        multiplier: Array,
        share: float,
    ) -> ContactTerm:
        """Hard contact gets a `share` of its penalty."""
        anchor = anchor.copy()
        anchor[closed, 0] = -self.drawn_gap[closed]
        law = partial(
            self._pressure,
            closed,
            temperature,
            deepest,
            multiplier,
            self._penalty * np.where(self.hard, share, 1),
        )
        return ContactTerm(
            self.area, self.drawn_gap, law, self.friction, anchor, self._penalty * self.bonded
        )

    def next_anchor(self, measures: Array, response: ContactResponse) -> Array:
        anchor = measures.copy()
        anchor[:, 1:] -= response.elastic_slip * (response.pressure > 0)[:, None]
        anchor[self.bonded] = 0
        return anchor

    def gap(self, response: ContactResponse, closed: Mask) -> Array:
        return np.maximum(-response.overlap, 0) * (closed & ~self.bonded & (response.pressure <= 0))

    def forces(self, response: ContactResponse) -> Array:
        """What each interface carries along the press direction, by pressure and by friction."""
        along = (response.force * (self.rows.frame @ self._model.press.direction)).sum(axis=1)
        return np.abs(self._ranks.sums([along[rows].sum() for rows in self._slices]))

    def missed_gap(self, anchor: Array) -> tuple[float, str]:
        """The most that sliding would add to a gap, and where. A node's neighbours may be on any
        rank, so the first looks at all."""
        rows = self.rows
        interface, position, frame, slip = map(
            self._ranks.gathered, (rows.interface, rows.position, rows.frame, anchor[:, 1:])
        )

        def largest() -> tuple[float, str]:
            missed = np.zeros(len(interface))
            for own in interface == np.unique(interface)[:, None]:
                missed[own] = missed_gap(position[own], frame[own], slip[own])
            node = missed.argmax()
            return float(missed[node]), self._where(interface[node], position[node])

        return self._ranks.first(largest)

    def where_largest(self, values: Array) -> str:
        rows = self.rows
        return self._ranks.worst(
            values, lambda n: self._where(rows.interface[n], rows.position[n])
        )[1]

    def _where(self, interface: int, position: Array) -> str:
        return f'on interface "{self._model.interfaces[interface].name}", at {place(position)}'

    def _pressure(
        self,
        closed: Mask,
        temperature: Array,
        deepest: Array,
        multiplier: Array,
        penalty: Array,
        overlap: Array,
    ) -> tuple[Array, Array]:
        pressure = multiplier + penalty * overlap
        active_set = closed & (self.bonded | (pressure > 0))
        pressure, stiffness = pressure * active_set, penalty * active_set
        compliant = closed & ~self.hard & ~self.bonded
        for interface, rows in zip(self._model.interfaces, self._slices, strict=True):
            if compliant[rows].any():
                pressure[rows], stiffness[rows] = interface.joint.closure.pressure(
                    overlap[rows], temperature[rows], deepest[rows]
                )
        return pressure, stiffness
