"""Thermal strain."""

import numpy as np
from numpy.typing import ArrayLike

from coupling.arrays import Array
from coupling.materials.material import Material, Use
from coupling.materials.potentials import HOTTEST

_KELVIN = np.arange(HOTTEST + 1.0)


class ThermalStrain:
    """∫ α dT from the stress-free temperature. `expansion` is the coefficient at a temperature, and
    not a mean."""

    def __init__(self, material: Material, stress_free: float) -> None:
        self._slopes = Use(material, "expansion").data(_KELVIN[1:] - 0.5)
        strain = np.append(0, np.cumsum(self._slopes))
        self._table = strain - np.interp(stress_free, _KELVIN, strain)

    def __call__(self, temperature: ArrayLike) -> Array:
        kelvin = np.clip(np.asarray(temperature, dtype=float), 0, HOTTEST)
        row = np.fmin(kelvin, HOTTEST - 1).astype(np.intp)
        return self._table[row] + self._slopes[row] * (kelvin - row)
