"""Water that takes heat from a channel's wall, and warms on its way."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import block_diag, csr_array

from coupling.arrays import ZERO_CELSIUS, Array
from coupling.fem.space import Space
from coupling.model.model import Channel

_STRETCHES = 16
NEAR_BOILING = 10.0


class Coolant:
    """Along each stretch the water nears the wall's mean temperature exponentially. It passes
    through in far less time than the wall takes to change, so it holds no heat of its own."""

    def __init__(self, channels: Sequence[Channel], space: Space) -> None:
        self._channels, self._ranks = channels, space.ranks
        # A column for each stretch, with the W/K of each node of its wall.
        walls = space.local(lambda: _wall_conductances(channels, space.layout.total)).tocoo()
        (self._nodes, self._stretch), self._conductance = walls.coords, walls.data
        self._totals = space.ranks.sums(walls.sum(axis=0)) + 1e-300
        maps, inlets, self._outlets = [], [], []
        for channel, totals in zip(channels, self._totals.reshape(-1, _STRETCHES), strict=True):
            water = _water(totals / channel.flow.capacity_rate + 1e-12)
            maps.append(water[:-1, 1:])
            inlets.append(water[:-1, 0] * channel.inlet)
            self._outlets.append(water[-1])
        self._from_walls, self._from_inlets = (
            block_diag(list(map(csr_array, maps)), "csr"),
            np.concatenate(inlets),
        )
        self.loss_per_kelvin = np.bincount(self._nodes, self._conductance, space.size)

    def add_heat(self, temperature: Array, heat: Array) -> None:
        """Adds the watts into each node."""
        water = self._from_walls @ self._walls(temperature) + self._from_inlets
        flows = self._conductance * (water[self._stretch] - temperature[self._nodes])
        np.add.at(heat, self._nodes, flows)

    def hottest(self, temperature: Array) -> Array:
        """A row with each channel's hottest wall on this rank, and a row with its outlet."""
        walls = self._walls(temperature).reshape(-1, _STRETCHES)
        hottest = np.zeros((2, len(self._channels)))
        for index, (channel, outlet) in enumerate(zip(self._channels, self._outlets, strict=True)):
            hottest[1, index] = outlet @ [channel.inlet, *walls[index]]
        np.maximum.at(hottest[0], self._stretch // _STRETCHES, temperature[self._nodes])
        return hottest

    def _walls(self, temperature: Array) -> Array:
        weighted = self._conductance * temperature[self._nodes]
        return (
            self._ranks.sums(np.bincount(self._stretch, weighted, len(self._totals))) / self._totals
        )


def _wall_conductances(channels: Sequence[Channel], node_count: int) -> csr_array:
    nodes, stretches, conductances = [], [], []
    for index, channel in enumerate(channels):
        duct = channel.duct
        stretch = np.minimum(duct.downstream * _STRETCHES, _STRETCHES - 1).astype(int)
        nodes.append(duct.nodes)
        stretches.append(stretch + index * _STRETCHES)
        conductances.append(channel.flow.convection * duct.area)
    places = np.concatenate(nodes), np.concatenate(stretches)
    shape = node_count, len(channels) * _STRETCHES
    return csr_array((np.concatenate(conductances), places), shape)


def _water(transfer_units: Array) -> Array:
    """The mean in each stretch and then the outlet, as weights on the inlet and on each wall."""
    unit, rows = np.eye(len(transfer_units) + 1), []
    entering = unit[0]
    for wall, units in zip(unit[1:], transfer_units, strict=True):
        rows.append(wall + (entering - wall) * -np.expm1(-units) / units)
        entering = wall + (entering - wall) * np.exp(-units)
    return np.array([*rows, entering])


def boiling_warnings(channels: Sequence[Channel], hottest: Array) -> Iterator[str]:
    for surface in dict.fromkeys(channel.surface for channel in channels):
        local_channels = [
            (wall, c)
            for (wall, _), c in zip(hottest, channels, strict=True)
            if c.surface == surface
        ]
        wall, channel = max(local_channels, key=lambda pair: pair[0])
        if wall > channel.boiling - NEAR_BOILING:
            yield (
                f'The wall of "{surface}" reaches {wall - ZERO_CELSIUS:.0f} °C, and the water '
                f"boils at {channel.boiling - ZERO_CELSIUS:.0f} °C. Boiling is not modelled: "
                "raise the flow."
            )
