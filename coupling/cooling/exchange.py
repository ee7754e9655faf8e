"""The heat that the circuits' water takes from the nodes of one rank."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import block_diag, csr_array, vstack

from coupling.arrays import Array
from coupling.fem.algebra import without_empty_columns
from coupling.fem.space import Space
from coupling.model.circuits import Circuit


class CircuitExchange:
    """Water passes in far less time than a wall takes to change, so it holds no heat of its own.

    Stretches are numbered through all circuits, and every rank knows the water in all of them.
    """

    def __init__(self, circuits: Sequence[Circuit], space: Space) -> None:
        self._ranks, nothing = space.ranks, csr_array((0, len(space.mesh.points)))
        counts = [len(circuit.stretches.flow) for circuit in circuits]
        self.slices = [slice(*ends) for ends in pairwise(np.cumsum([0, *counts]).tolist())]
        """Each circuit's stretches."""
        to_nodes = space.local(lambda: vstack([c.uptake for c in circuits]).T.tocsr())
        self._totals = space.ranks.sums(to_nodes.sum(axis=0))
        self._inlets = np.repeat([circuit.inlet for circuit in circuits], counts)
        self._warming = block_diag([csr_array(c.warming[:-1]) for c in circuits], "csr")
        self._to_outlets = block_diag([csr_array(c.warming[-1:]) for c in circuits], "csr")
        self._circuit_inlets = np.array([circuit.inlet for circuit in circuits])
        self.loss_per_kelvin: Array = to_nodes.sum(axis=1)

        drilled = np.repeat([circuit.sink is None for circuit in circuits], counts)
        walls = to_nodes.T.multiply(drilled[:, None]).tocoo()
        self._wall_stretch, self._wall_node = (index[walls.data > 0] for index in walls.coords)

        sinks = [(c.sink, s.start) for c, s in zip(circuits, self.slices, strict=True) if c.sink]
        self._sinks = sinks
        self._conductance = np.concatenate([[], *(sink.conductance for sink, _ in sinks)])
        harmonics = space.local(
            lambda: vstack([nothing, *(sink.harmonics for sink, _ in sinks)]).T.tocsr()
        )
        self._wetted, self._readings = without_empty_columns(
            vstack([to_nodes.T, harmonics.T], "csr")
        )
        self._film = (to_nodes @ drilled.astype(float))[self._wetted]

    def add_heat(self, temperature: Array, heat: Array) -> None:
        """Adds the watts into each node."""
        walls, harmonics = self._read(temperature)
        given = np.append(self.water(walls), -self._conductance * harmonics) @ self._readings
        heat[self._wetted] += given - self._film * temperature[self._wetted]

    def walls(self, temperature: Array) -> Array:
        """The mean temperature with which each stretch's water exchanges heat."""
        return self._read(temperature)[0]

    def water(self, walls: Array) -> Array:
        """The mean temperature of each stretch's water."""
        return self._inlets + self._warming @ (walls - self._inlets)

    def outlets(self, walls: Array) -> Array:
        """The temperature at which each circuit's water leaves."""
        return self._circuit_inlets + self._to_outlets @ (walls - self._inlets)

    def hottest_walls(self, temperature: Array) -> Array:
        """The hottest spot of each stretch's wall."""
        walls, harmonics = self._read(temperature)
        water = self.water(walls)
        hottest, first_row = water.copy(), 0
        np.maximum.at(hottest, self._wall_stretch, temperature[self._wall_node])
        for sink, first_stretch in self._sinks:
            rows = slice(first_row, first_row := first_row + len(sink.conductance))
            mean, cosine, sine = harmonics[rows].reshape(3, -1)
            stretch = first_stretch + sink.stretch
            excess = sink.film_share * (mean - water[stretch]) + np.hypot(cosine, sine)
            np.maximum.at(hottest, stretch, water[stretch] + excess)
        return self._ranks.maxima(hottest)

    def _read(self, temperature: Array) -> tuple[Array, Array]:
        drawn, harmonics = np.split(
            self._ranks.sums(self._readings @ temperature[self._wetted]), [len(self._totals)]
        )
        walls = np.divide(drawn, self._totals, out=self._inlets.copy(), where=self._totals > 0)
        return walls, harmonics
