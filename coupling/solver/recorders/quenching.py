"""The contact that each point of the blank had while it crossed the critical range."""

from typing import Any

import numpy as np

from coupling.arrays import Array
from coupling.contact.tested_range import untested
from coupling.fem.heat.points import Points
from coupling.fem.space import Space
from coupling.model.bulk import Absent
from coupling.model.model import Model
from coupling.model.state import Changes, Field, Location, SimulationState
from coupling.solver.outcome import MeanContact
from coupling.solver.submodel import Advance, Submodel


class Quenching(Submodel):
    """`quenching.sums` has the weight, the four weighted sums of `MeanContact`, and the peak."""

    fields = (
        Field("quenching.sums", Location.POINTS, np.zeros(6)),
        Field("quenching.untested", Location.POINTS),
    )

    def __init__(self, model: Model, space: Space, points: Points) -> None:
        self._model, self._ranks, self._points = model, space.ranks, points

    def advance(self, state: SimulationState, advance: Advance) -> Changes:
        """Time outside the range counts next to nothing: it matters only where there is no
        other."""
        quench, now, sums = self._model.quench, advance.middle, state["quenching.sums"].copy()
        beyond = state["quenching.untested"].copy()
        for interface, span in advance.contacts.closed():
            if quench is not None and self._model.touches_blank(interface):
                side = int(interface.bodies[0] not in quench.bodies)
                face = (now.face_a, now.face_b)[side][span]
                criteria = quench.of_body(interface.bodies[side])
                above = face > criteria.lower
                weight = advance.step.duration * np.where(
                    above, np.where(face < criteria.upper, 1, 1e-4), 1e-8
                )
                values = (
                    np.ones(len(face)),
                    now.pressure[span],
                    now.gap[span],
                    now.conductance[span],
                    now.mean_temperature[span],
                )
                sums[span, :5] += (weight * values).T
                sums[span, 5] = np.maximum(sums[span, 5], above * now.conductance[span])
                outside = untested(interface.joint, now.pressure[span], now.mean_temperature[span])
                beyond[span] += weight * outside * now.conductance[span]
        return {"quenching.sums": sums, "quenching.untested": beyond}

    def result(self, state: SimulationState) -> dict[str, MeanContact]:
        """Only the first rank gets the arrays."""
        gathered = self._points.gathered(
            np.column_stack([state["quenching.sums"], state["quenching.untested"]])
        )
        means = {
            interface.name: _means(sums)
            for interface, sums in zip(self._model.interfaces, gathered, strict=False)
            if sums[:, 0].all()
        }
        absent: Any = Absent()
        return {name: means.get(name, absent) for name in self._ranks.first(lambda: list(means))}


def _means(sums: Array) -> MeanContact:
    pressure, gap, conductance, temperature, _, beyond = sums[:, 1:].T / sums[:, 0]
    return MeanContact(pressure, gap, conductance, temperature, float(sums[:, 5].max()), beyond)
