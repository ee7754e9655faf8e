"""The heat that comes from outside the bodies: the ambient, boundaries, water and heaters."""

from collections.abc import Sequence

import numpy as np

from coupling.arrays import STEFAN_BOLTZMANN, Array
from coupling.cooling.coolant import Coolant
from coupling.cooling.exchange import CircuitExchange
from coupling.fem.space import Space
from coupling.model.model import Model
from coupling.model.stages import Stage


def held_temperatures(model: Model, space: Space) -> Array:
    """At this rank's nodes; NaN where the temperature is free."""

    def whole() -> Array:
        held = np.full(len(model.mesh.points), np.nan)
        for boundary in model.boundaries:
            if boundary.temperature is not None:
                held[model.mesh.facets[boundary.facets]] = boundary.temperature
        return held

    return space.local(whole)


class Surroundings:
    def __init__(self, model: Model, space: Space) -> None:
        self._model, self._space = model, space
        self.coolant = Coolant(model.channels, space) if model.channels else None
        self.circuits = CircuitExchange(model.circuits, space) if model.circuits else None
        self._exposures: dict[frozenset[str], Exposure] = {}

    def during(self, stage: Stage) -> "Exposure":
        if stage.closed not in self._exposures:
            waters = [water for water in (self.coolant, self.circuits) if water is not None]
            self._exposures[stage.closed] = Exposure(self._model, self._space, stage, waters)
        return self._exposures[stage.closed]


class Exposure:
    """The surroundings in one stage. They act on what no closed interface covers."""

    def __init__(
        self, model: Model, space: Space, stage: Stage, waters: Sequence[Coolant | CircuitExchange]
    ) -> None:
        ambient, self._waters = model.ambient, waters
        terms = space.local(lambda: _exposed_terms(model, stage).T).T
        acts = terms.any(axis=0)
        self._loss_to_water = sum((water.loss_per_kelvin for water in waters), np.zeros(space.size))
        self._ambient = ambient.temperature if ambient else 0.0
        self._skins = [
            (
                nodes,
                terms.take(nodes, axis=1),
                body.material.emissivity if terms[2, nodes].any() else None,
            )
            for body_nodes, body in zip(space.of_body, model.bodies, strict=True)
            if len(nodes := body_nodes[acts[body_nodes]])
        ]

    def __call__(self, time: float, temperature: Array) -> tuple[Array, Array]:
        """The watts into each node, and how they fall per kelvin."""
        heat, fall = np.zeros(len(temperature)), self._loss_to_water.copy()
        for nodes, (inflow, convection, area), emissivity in self._skins:
            local_temperature = temperature[nodes]
            gain, slope = inflow - convection * local_temperature, convection
            if emissivity is not None:
                grey, cubed = (
                    STEFAN_BOLTZMANN * area * emissivity(local_temperature),
                    local_temperature * local_temperature * local_temperature,
                )
                gain -= grey * (cubed * local_temperature - self._ambient**4)
                slope = slope + 4 * grey * np.abs(cubed)
            heat[nodes] = gain
            fall[nodes] += slope
        for water in self._waters:
            water.add_heat(temperature, heat)
        return heat, fall


def _exposed_terms(model: Model, stage: Stage) -> Array:
    """At each of the mesh's nodes: the watts at 0 K, their fall per kelvin, and the area that
    radiates."""
    mesh, ambient = model.mesh, model.ambient
    covered = sum(i.overlap.covered for i in model.interfaces if i.name in stage.closed)
    exposed = np.maximum(mesh.corner_areas - covered, 0)

    convection, inflow = np.zeros(len(mesh.facets)), np.zeros(len(mesh.facets))
    in_air = np.full(len(mesh.facets), ambient is not None)
    in_air[mesh.symmetry] = False
    for circuit in model.circuits:
        in_air[circuit.facets] = False
    power = np.zeros(len(mesh.points))
    for heater in model.heaters:
        in_air[heater.facets] = False
        power[heater.nodes] += heater.watts
    for boundary in model.boundaries:
        in_air[boundary.facets] = False
        convection[boundary.facets] += boundary.convection
        inflow[boundary.facets] += (
            boundary.heat_flux + boundary.convection * boundary.fluid_temperature
        )
    if ambient is not None:
        convection[in_air] = ambient.convection
        inflow[in_air] = ambient.convection * ambient.temperature

    def at_nodes(per_area: np.ndarray) -> Array:
        return mesh.to_nodes(exposed * per_area[:, None])

    radiating = in_air & (ambient is not None and ambient.radiation)
    terms = np.array([at_nodes(inflow), at_nodes(convection), at_nodes(radiating)])
    terms[0] += power
    return terms
