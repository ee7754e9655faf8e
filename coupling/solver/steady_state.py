"""A short cut to the cyclic steady state: Anderson's method, with a steady solve as its guide."""

import logging
from dataclasses import replace
from functools import cached_property

import numpy as np

from coupling.arrays import Array, Mask
from coupling.errors import SolverError
from coupling.mesh.mesh import place
from coupling.model.state import Changes, Field, Location, SimulationState
from coupling.press.catalogue import press_kind
from coupling.solver.outcome import Outcome
from coupling.solver.simulation import Simulation

log = logging.getLogger(__name__)

SETTLED = 1.0
"""Kelvin. Less warming to come costs under 1 % of the rate, and is counted as numerical error."""
_ANDERSON_DEPTH = 6
_MAX_ESTIMATING_CYCLES = 12
_ROUGH_PER_TOLERANCE, _ROUGHEST = 8, 4.0
"""A rough cycle takes half the steps. Beyond 4 K it saves no more."""
_ROUGH_FROM = 5
"""A move of so many rough tolerances is off by more than a rough cycle is: each move leaves about
a sixth of itself, and a rough cycle misses the dies by 0.7 of its tolerance."""
_ESTIMATE_PRECISION = (0.003, 0.02)
"""The share of the rate to which the steady state is estimated, near the limit and far from it."""
_STALLED = 0.5
"""A move that is still this share of the last one is not dying away."""
_SHARE_FOR_SPOTS = 0.1
"""What wandering spots may cost, of each margin and of the rate."""

ANDERSON_FIELDS = (
    Field("steady.aims", Location.NODES, series=True),
    Field("steady.moves", Location.NODES, series=True),
)


class Outlook:
    """Where production is heading, as seen from one cycle."""

    def __init__(self, simulation: Simulation, cycle: Outcome) -> None:
        self._simulation, self.cycle = simulation, cycle
        self._is_die = ~np.isin(simulation.space.body, simulation.model.blanks)
        self.end = np.where(self._is_die, cycle.end, simulation.initial)
        """The dies as this cycle left them, with a fresh blank."""

    @cached_property
    def aim(self) -> Array:
        """The same as a steady solve expects it."""
        warming, is_die = self.end - self.cycle.start, self._is_die
        return self.end + is_die * _still_to_come(self._simulation, self.cycle, warming, is_die)

    @cached_property
    def move(self) -> Array:
        """From this cycle's start to the steady state."""
        return self.aim - self.cycle.start

    @property
    def warming_to_come(self) -> float:
        """The most that a die would still warm."""
        return self._simulation.space.ranks.max(self.move)

    @cached_property
    def largest_move(self) -> float:
        """The same, be it warmer or colder."""
        return self._simulation.space.ranks.largest(self.move)

    def only_spots_move(self, state: SimulationState) -> bool:
        """Whether the dies have settled but for hot spots that cannot change the verdict.

        A hot spot bulges, takes more of the load, and so moves on from cycle to cycle. On a
        B-pillar that goes on for ten cycles after the slowest rate has settled to 0.2 %.
        """
        space, model = self._simulation.space, self._simulation.model
        moves, blank, until = state["steady.moves"], self.cycle.blank, model.cycles.until
        if until is None or self.cycle.failure or not (moves and blank):
            return False
        if not _settled_but_for_spots(self._simulation, self.move):
            return False
        findings = self.cycle.part.findings if self.cycle.part else []
        margins = [blank.assessment.margin.min(), *(finding.margin() for finding in findings)]
        allowed = _SHARE_FOR_SPOTS * min(np.abs(margins).min(), 1)
        return bool(
            self.cycle.verdict != "incomplete"
            and self.largest_move >= min(until, SETTLED)
            and self.largest_move > _STALLED * space.ranks.largest(moves[-1])
            and self.cycle.share_lost(self.largest_move) < allowed
        )

    def spot_warning(self) -> str:
        space, mesh = self._simulation.space, self._simulation.model.mesh
        move = space.whole(self.move)

        def where() -> str:
            node = np.abs(move).argmax()
            return f'"{mesh.bodies[mesh.node_body[node]]}" at {place(mesh.points[node])}'

        return (
            f"The dies have settled but for hot spots that wander: {space.ranks.first(where)} is "
            f"still {self.largest_move:.2g} K from its steady state. That is counted in the "
            "numerical error. To follow the spots stroke by stroke, give cycles.count."
        )

    def next_start(self, state: SimulationState) -> tuple[Array, Changes]:
        """The temperature at which the next cycle should start, and the method's new fields."""
        space, aim = self._simulation.space, self.aim
        ranks, weight = space.ranks, np.sqrt(space.volume)
        log.info("The dies are up to %.3g K from their steady state.", self.largest_move)
        aims = (*state["steady.aims"], aim)[-_ANDERSON_DEPTH:]
        moves = (*state["steady.moves"], self.move)[-_ANDERSON_DEPTH:]
        if len(aims) > 1:
            changes = np.diff(moves, axis=0) * weight
            gram = ranks.sums(changes @ changes.T)
            along = ranks.sums(changes @ (moves[-1] * weight))
            aim = aim - np.linalg.lstsq(gram, along, rcond=1e-8)[0] @ np.diff(aims, axis=0)
        aim = np.clip(aim, 0.9 * -ranks.max(-self.end), 1.1 * ranks.max(self.end))
        return aim, {"steady.aims": aims, "steady.moves": moves}


def rough_tolerance(simulation: Simulation, state: SimulationState) -> float | None:
    """For the next cycle, if its start is still too far out to be worth the case's tolerance."""
    tolerance, moves = simulation.model.tolerance, state["steady.moves"]
    rough = min(_ROUGH_PER_TOLERANCE * tolerance, _ROUGHEST)
    far = len(moves) > 0 and simulation.space.ranks.largest(moves[-1]) > _ROUGH_FROM * rough
    # Another guess would not stop a spot from wandering.
    far = far and not _settled_but_for_spots(simulation, moves[-1])
    return rough if far and rough > tolerance else None


def _settled_but_for_spots(simulation: Simulation, move: Array) -> bool:
    """Whether the dies' mean and their spread have settled, under a press that makes hot spots."""
    model, space = simulation.model, simulation.space
    if model.cycles.count is not None or not model.cycles.until or not press_kind(model).deforms:
        return False
    volume, limit = (
        space.volume * ~np.isin(space.body, model.blanks),
        min(model.cycles.until, SETTLED),
    )
    whole, warming, squares = (space.ranks.sum(volume * move**power) for power in range(3))
    return bool(abs(warming) / whole < limit / 20 and np.sqrt(squares / whole) < limit / 2)


def estimated_steady_state(simulation: Simulation, last: Outlook) -> Outcome:
    """The cycle that production would settle in, found no more closely than the verdict needs."""
    state, cycle = simulation.initial_state(ANDERSON_FIELDS, last.cycle.start), last.cycle
    start, changes = last.next_start(state)
    for _ in range(_MAX_ESTIMATING_CYCLES):
        cycle = simulation.cycle(start, carried=cycle.final.carried())
        if cycle.failure or cycle.blank is None:
            break
        state = state.trial(changes)
        start, changes = Outlook(simulation, cycle).next_start(state)
        margin = abs(cycle.blank.assessment.margin.min())
        cycle = replace(cycle, warming_to_come=simulation.space.ranks.largest(start - cycle.start))
        if cycle.share_lost(cycle.warming_to_come) < np.clip(margin / 10, *_ESTIMATE_PRECISION):
            break
    return cycle


def _still_to_come(simulation: Simulation, cycle: Outcome, warming: Array, is_die: Mask) -> Array:
    """The dies go on warming until they pass on what they stored in this cycle: to the water, to
    the air, and to blanks that leave warmer. That is a steady problem, with the cycle's mean h.

    Of a mode that decays by exp(−z) in a cycle, 1/(exp z − 1) times its warming is still to come.
    The steady solve gives 1/z, and implicit Euler steps over half a cycle give nearly all the rest
    of that factor: 1/(z (1 + z/4)²) is never less, and leaves at most 6 % of a mode.
    """
    model, equation = simulation.model, simulation.equation
    capacity = equation.capacity(cycle.end) / model.duration
    loss = sum(
        simulation.surroundings.during(stage)(0, cycle.end)[1] * stage.duration / model.duration
        for stage in model.stages
    )
    mean_h = cycle.history.conductance.mean(axis=0)
    conductance = np.concatenate(
        [
            np.zeros(0),
            *(np.full(len(r), h) for r, h in zip(simulation.points.rows, mean_h, strict=True)),
        ]
    )
    slopes = equation.conductivity(cycle.end), conductance
    equation.jacobian.update(loss + capacity * np.where(is_die, 1e-4, 1), *slopes)
    passed_on = capacity * warming
    to_come = equation.jacobian.solve(passed_on, 1e-5)
    equation.jacobian.update(loss + capacity * np.where(is_die, 4, 1), *slopes)
    for _ in range(2):
        faded = equation.jacobian.solve(passed_on, 1e-2)
        to_come, passed_on = to_come - faded, 4 * capacity * is_die * faded
    # Without it, a die that warms slowly would pass for one that has settled.
    if not np.isfinite(simulation.space.ranks.largest(to_come)):
        raise SolverError(
            "The steady solve that guides the cycles did not converge. Give cycles.count as well, "
            "to cycle plainly."
        )
    return to_come
