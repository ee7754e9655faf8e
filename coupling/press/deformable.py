"""The presses that solve the mechanics: `viscoplastic`, and its special case `elastic`."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from coupling.arrays import Array
from coupling.errors import SolverError
from coupling.fem.heat.points import Points
from coupling.fem.mechanics.contact_term import ContactResponse
from coupling.fem.space import Space
from coupling.mesh.laminate import Laminate
from coupling.metallurgy.phases import Phases
from coupling.model.model import Model
from coupling.model.part import SteelBlank, phases_of
from coupling.model.shape import Shape
from coupling.model.stages import Load, Stage
from coupling.model.state import Changes, Field, Location, SimulationState
from coupling.press.assembly import Assembly
from coupling.press.bodies import bodies_of
from coupling.press.contact_nodes import ContactNodes, ContactRows
from coupling.press.increment import Increment
from coupling.press.loads import drive
from coupling.press.press import Press, PressResponse
from coupling.press.release import cold_shape
from coupling.press.spreading import Spreading
from coupling.press.substructure import Substructure

_LOOSEST = 1.0
"""Kelvin. A wider tolerance does not loosen the contact that a verdict rests on."""
_NOTABLE_THINNING = 0.1
_NOTABLE_GAP = 20e-6
"""Metres: about what the waviness takes up."""
_DRIVE: dict[str, Any] = {
    "time": 0.0,
    "reached": np.zeros(2),
    "by_stroke": False,
    "ramp_from": np.full(3, np.nan),
}
"""The first values of the fields that all ranks have."""


class ViscoplasticPress(Press):
    """A sheet that flows, between thermoelastic tools, in compliant contact with friction.

    The first rank assembles the mechanics and deals them out. Each rank then solves its own
    substructure, and holds the press's fields on it.
    """

    viscoplastic = True

    def __init__(
        self, model: Model, space: Space, points: Points, earlier: "ViscoplasticPress | None" = None
    ) -> None:
        self._model, self._space, self._points = model, space, points
        self._tolerance = min(model.tolerance, _LOOSEST)
        self._steel = (
            SteelBlank(model.part, space.nodes) if model.part and model.part.is_steel else None
        )
        if earlier is None:
            self._assemble()
        else:
            self._take_over(earlier)
        at_rest = self.structure.at_rest()
        at_rest["solution_rate"] = at_rest["solution"]
        self.fields = [
            Field(f"press.{name}", Location.SUBSTRUCTURE, value, rows=rows)
            for name, (value, rows) in at_rest.items()
        ] + [Field(f"press.{name}", Location.REPLICATED, value) for name, value in _DRIVE.items()]
        # The solution as the dies last closed. The next blank finds them much as that one did.
        zero, rows = at_rest["solution"]
        self.fields += [Field("press.closing", Location.SUBSTRUCTURE, zero, False, rows=rows)]

    def solve(
        self,
        accepted: SimulationState,
        temperature: Array,
        stage: Stage,
        time: float,
        guess: PressResponse | None = None,
    ) -> PressResponse:
        if all(
            interface.bonded
            for interface in self._model.interfaces
            if interface.name in stage.closed
        ) and not any(stage.load(time)):
            nothing = np.zeros(self._points.count)
            return PressResponse(nothing, nothing, {"press.reached": np.zeros(2)})
        fractions = None
        if self._steel is not None:
            fractions = self._steel.spread(self._steel.after(accepted, time, temperature).fractions)
        past, interfaces = self.past(accepted), self.structure.interfaces
        fields, contact = self._advance(past, temperature, fractions, stage, time, guess)
        gap = interfaces.gap(contact, interfaces.closed(stage.closed))
        return PressResponse(
            *self._at_points(contact.pressure, gap, interfaces.hard_interfaces),
            {f"press.{name}": value for name, value in fields.items()},
            interfaces.forces(contact),
        )

    def for_a_guess(self, tolerance: float) -> Press:
        rough = copy(self)
        rough._tolerance = tolerance
        return rough

    def forget(self) -> None:
        self.structure.solver.forget()

    def cold_shape(self, state: SimulationState, temperature: Array) -> Shape | None:
        model, ranks = self._model, self._space.ranks
        sheets = {sheet.cells.body for sheet in self.structure.sheets}
        has_shape = self.viscoplastic and model.blanks and model.mesh.dimension > 1
        if not has_shape or sheets != set(model.blanks):
            return None
        whole, phases = self._space.whole(temperature), None
        if self._steel is not None:
            phases = Phases(*map(self._space.whole, map(self._steel.spread, phases_of(state))))
        past = {
            field.name.removeprefix("press."): ranks.whole(state[field.name], field.rows)
            for field in self.fields
            if field.rows is not None
        }

        def released() -> Shape:
            of_part = phases.rows(model.part.nodes) if phases and model.part else None
            return cold_shape(model, self._laminates, past, whole, of_part)

        return ranks.first(released)

    def varied(self, model: Model) -> Press | None:
        if self._space.ranks.alone and self.structure.suits(model):
            return type(self)(model, self._space, self._points, self)
        return None

    def past(self, state: SimulationState) -> Changes:
        return {field.name.removeprefix("press."): state[field.name] for field in self.fields}

    def warnings(self, state: SimulationState) -> list[str]:
        return list(self._beyond_small_motions(self.past(state)))

    def _beyond_small_motions(self, fields: Changes) -> Iterator[str]:
        for lost, where in (sheet.thinning(fields) for sheet in self.structure.sheets):
            if lost > _NOTABLE_THINNING:
                yield (
                    f"The press thins the sheet by {100 * lost:.0f} % at {where}, which small "
                    "strains cannot describe. Lower the load, or give the formed shape as the "
                    "geometry."
                )
        if self._model.mesh.dimension > 1:
            missed, where = self.structure.interfaces.missed_gap(fields["anchor"])
            if missed > _NOTABLE_GAP:
                yield (
                    f"The sheet slides so far around a radius {where} that the gap there may be "
                    f"{missed * 1e6:.0f} µm off. Check the friction."
                )

    def _assemble(self) -> None:
        model, ranks = self._model, self._space.ranks
        self._laminates: list[Laminate] = []
        self._nodes: list[ContactNodes] = []

        def shares() -> list[Assembly]:
            bodies = bodies_of(model, compliant=self.viscoplastic)
            self._laminates = bodies.laminates
            self._nodes = [ContactNodes(interface, bodies) for interface in model.interfaces]
            return Assembly.of(model, bodies, self._nodes).shares(ranks.comm.size)

        self.structure: Substructure = Substructure(
            model, ranks.dealt(shares), self._space, self.viscoplastic
        )
        mortars, held = [nodes.mortar for nodes in self._nodes], self.structure.contact_rows
        self._at_points: Spreading = Spreading(mortars, held, self._points, ranks)
        if not ranks.alone:
            self._nodes = []  # only `varied` needs them

    def _take_over(self, earlier: "ViscoplasticPress") -> None:
        model = self._model
        self._nodes = list(map(ContactNodes.varied, earlier._nodes, model.interfaces))
        self._laminates, self._at_points = earlier._laminates, earlier._at_points
        self.structure = earlier.structure.varied(model, ContactRows.of(model, self._nodes))

    def _advance(
        self,
        past: Changes,
        temperature: Array,
        fractions: Array | None,
        stage: Stage,
        time: float,
        guess: PressResponse | None,
    ) -> tuple[dict[str, Any], ContactResponse]:
        ranks = self._space.ranks
        ramp_from, elapsed = _ramp_from(past, stage, time), max(time - past["time"], 0)
        if closing := time == 0 and not ranks.any(past["solution"].any()):
            for sheet in self.structure.sheets:
                past = {**past, **sheet.formed(temperature, fractions)}
        start = past["solution"] + elapsed * past["solution_rate"]
        if guess is not None and (tried := guess.fields["press.time"] - past["time"]) > 0:
            start = past["solution"] + elapsed / tried * (
                guess.fields["press.solution"] - past["solution"]
            )
        loads = ranks.first(lambda: drive(self._model, stage.ramped_from(ramp_from), time))
        increment = Increment(
            self.structure, past, temperature, stage.closed, loads, elapsed, fractions
        )
        extrapolated = guess is None and elapsed > 0 and ranks.any(past["solution_rate"].any())
        solved = None
        if closing and ranks.any(past["closing"].any()):
            with suppress(SolverError):  # no step can be cut here, so it starts again from rest
                solved = increment.solve(past["closing"], self._tolerance)
        fields, contact = solved or increment.solve(start, self._tolerance, extrapolated)
        smooth = elapsed > 0 and time not in stage.landings
        fields |= {
            "solution_rate": (fields["solution"] - past["solution"])
            * (1 / elapsed if smooth else 0),
            "closing": fields["solution"] if closing else past["closing"],
            "time": time,
            "by_stroke": stage.by_stroke,
            "ramp_from": np.array(ramp_from),
        }
        return fields, contact


class ElasticPress(ViscoplasticPress):
    """Thermoelastic bodies in hard contact without friction."""

    viscoplastic = False


def _ramp_from(past: Changes, stage: Stage, time: float) -> Load:
    """Between a stroke and a force, a ramp starts from what the last stage reached."""
    if time > 0 and np.isfinite(past["ramp_from"]).all():
        return Load(*past["ramp_from"])
    force, stroke = past["reached"]
    if time > 0 or past["by_stroke"] == stage.by_stroke:
        return stage.ramp_from
    return Load(stroke=stroke) if stage.by_stroke else Load(max(force, 0))
