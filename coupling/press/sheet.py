"""A sheet in the press: its solid shell, and its material at the temperatures of the moment."""

from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import csr_array

from coupling.arrays import Array, Indices
from coupling.fem.algebra import without_empty_columns
from coupling.fem.halo import Gather
from coupling.fem.mechanics.sheet_term import SheetResponse, SheetTerm
from coupling.fem.mechanics.solid_shell import Section
from coupling.fem.mechanics.viscoplasticity import IDENTITY, Viscoplastic
from coupling.fem.ranks import Ranks
from coupling.materials.expansion import ThermalStrain
from coupling.materials.material import Use
from coupling.mesh.laminate import Laminate
from coupling.mesh.mesh import place
from coupling.metallurgy.mixture import Mixture, transformation_compliance
from coupling.model.model import Body
from coupling.model.state import Changes

SECTION_POINTS = 3
"""Through the thickness. They carry a parabola of temperature."""


@dataclass(frozen=True, eq=False)
class SheetCells:
    """The cells of a laminate, or some of them."""

    body: int
    section: Section
    plane: bool
    """Whether the model is a plane section."""
    volumes: Array
    centres: Array
    fibres: Indices
    """At each cell's corners."""
    nodes: Indices
    """Of the model's mesh."""
    fit: csr_array
    """From values at those `nodes` to the fibres' profiles: see `Laminate.profile_fit`."""

    @classmethod
    def of(cls, laminate: Laminate, points: int = SECTION_POINTS) -> "SheetCells":
        mesh = laminate.mesh
        inside = mesh.cell_body == laminate.body
        lumped = np.bincount(
            mesh.cells[inside].ravel(), mesh.cell_volumes[inside].repeat(mesh.dimension + 1)
        )
        return cls(
            laminate.body,
            Section(points, uniaxial=mesh.dimension == 1),
            mesh.dimension == 2 and not mesh.axisymmetric,
            laminate.corner_volumes.sum(axis=1),
            laminate.middle[laminate.cells].mean(axis=1),
            laminate.cells,
            laminate.body_nodes,
            laminate.profile_fit(lumped[laminate.body_nodes], points - 1),
        )

    def part(self, cells: Indices) -> "SheetCells":
        (fibres, corners), count = np.unique_inverse(self.fibres[cells]), self.section.points
        rows = (count * fibres[:, None] + np.arange(count)).ravel()
        used, fit = without_empty_columns(self.fit[rows])
        volumes, centres, nodes = self.volumes[cells], self.centres[cells], self.nodes[used]
        return replace(self, volumes=volumes, centres=centres, fibres=corners, nodes=nodes, fit=fit)


class Sheet:
    """This rank's cells of it. All ranks must call each method together."""

    def __init__(
        self,
        cells: SheetCells,
        body: Body,
        flows: bool,
        gripped: bool,
        at_nodes: Gather | None = None,
    ) -> None:
        """In a plane section, a sheet that is `gripped` by friction cannot shrink along the depth,
        as in the middle of a long part. Otherwise it follows its mean thermal strain. `at_nodes`
        takes a nodal field at `cells.nodes`. Without it, fields are in the order of the mesh."""
        self.cells, self.body, self.flows = cells, body, flows and body.material.flows
        self._at_nodes = at_nodes or itemgetter(cells.nodes)
        self._ranks = at_nodes.ranks if at_nodes else Ranks()
        self._plastic_strain = f"plastic_strain.{cells.body}"
        self.section = section = cells.section
        self.volumes = cells.volumes[:, None] * section.weights
        self._free_in_depth = cells.plane and not gripped
        self._thermal_strain = ThermalStrain(body.material, body.temperature)
        self._legendre = legvander(section.heights, section.points - 1)
        self._transformed = f"transformed.{cells.body}"
        self._mixture: Mixture | None = None
        self._at_start: Array | float = 0.0

    def start_from(self, temperature: Array, fractions: Array | None) -> None:
        """It is free of stress at these nodal temperatures, and for a steel with these phases."""
        kelvin = self.at_points(temperature)
        self._at_start = self._thermal_strain(kelvin)
        if fractions is not None:
            self._mixture, shares = Mixture(self.body.material), self._shares(fractions)
            self._at_start = self._at_start + self._mixture.strain(shares, kelvin)
            self._first_transformed = shares.sum(axis=2)

    def _shares(self, fractions: Array) -> Array:
        return np.moveaxis(self.at_points(fractions), 1, 2)

    def at_points(self, field: Array) -> Array:
        """From the nodes of the model's mesh to the section's points in each cell. A field's
        columns come between the cells and the points."""
        cells, values = self.cells, self._at_nodes(field)
        profiles = (cells.fit @ values).reshape(-1, self.section.points, *values.shape[1:])
        fitted = np.tensordot(profiles[cells.fibres].mean(axis=1), self._legendre, (1, 1))
        ends = [np.ascontiguousarray(v.T).max(axis=-1, initial=-np.inf) for v in (-values, values)]
        below, highest = self._ranks.maxima(ends)[..., None]
        return np.clip(fitted, -below, highest)

    def at_rest(self) -> dict[str, Array]:
        """The first values of its fields, by cell and point of the section."""
        fields = {self._plastic_strain: np.zeros((*self.volumes.shape, 6))}
        return fields | ({self._transformed: self._first_transformed} if self._mixture else {})

    def formed(self, temperature: Array, fractions: Array | None = None) -> dict[str, Array]:
        """Its fields as the die closes. Forming gives it the drawn shape, free of stress, however
        much it has shrunk on its way from the furnace."""
        kelvin, fields = self.at_points(temperature), {}
        thermal = self._thermal_strain(kelvin) - self._at_start
        if self._mixture and fractions is not None:
            shares = self._shares(fractions)
            thermal += self._mixture.strain(shares, kelvin)
            fields[self._transformed] = shares.sum(axis=2)
        return fields | {self._plastic_strain: -thermal[:, :, None] * IDENTITY}

    def advanced(self, past: Changes, response: SheetResponse) -> dict[str, Array]:
        fields = {
            self._plastic_strain: past[self._plastic_strain] + response.state.plastic_increment
        }
        if response.term.transformed is not None:
            fields[self._transformed] = response.term.transformed
        return fields

    def term(
        self, temperature: Array, past: Changes, duration: float, fractions: Array | None = None
    ) -> SheetTerm:
        """`fractions` are a steel's phases, at the nodes as the temperature is."""
        kelvin, material = self.at_points(temperature), self.body.material
        modulus = Use(material, "youngs_modulus").data(kelvin)
        ratio = 0.0 if self.section.uniaxial else Use(material, "poissons_ratio").data(kelvin)
        limit = material.flow_limit if self.flows else None
        flow = material.flow_stress if self.flows and duration > 0 else None
        thermal, shear = self._thermal_strain(kelvin) - self._at_start, modulus / (2 * (1 + ratio))
        strength = limit(kelvin) if limit else np.full(kelvin.shape, np.inf)
        log_strain = flow.log_rate(kelvin) + np.log(duration) if flow else None
        elastic_share: Array | float = 1.0
        formed = None
        if self._mixture and fractions is not None:
            shares = self._shares(fractions)
            thermal += self._mixture.strain(shares, kelvin)
            formed = shares.sum(axis=2)
            if self.flows:
                strength = self._mixture.yield_strength(shares, kelvin)
                compliance = transformation_compliance(past[self._transformed], formed)
                elastic_share = 1 / (1 + 3 * shear * compliance)
                if log_strain is not None:  # only the austenite creeps
                    log_strain += np.log(np.maximum(1 - formed, 1e-9))
        eigenstrain = past[self._plastic_strain] + thermal[:, :, None] * IDENTITY
        if self._free_in_depth:
            in_depth = self._ranks.sum(self.volumes * eigenstrain[:, :, 1])
            eigenstrain[:, :, 1] -= in_depth / self._ranks.sum(self.volumes)
        law = Viscoplastic(
            modulus / (3 * (1 - 2 * ratio)),
            shear * elastic_share,
            strength,
            flow,
            log_strain,
            elastic_share,
        )
        return SheetTerm(self.section, self.volumes, law, eigenstrain, formed)

    def thinning(self, fields: Changes) -> tuple[float, str]:
        """The largest share of the thickness that has been lost for good, and where."""
        lost = -fields[self._plastic_strain][:, :, 2] @ self.section.weights
        return self._ranks.worst(lost, lambda cell: place(self.cells.centres[cell]))
