"""One rank's share of the mechanics, ready to be solved."""

from copy import copy
from typing import Any

import numpy as np

from coupling.arrays import Array, Indices
from coupling.fem.mechanics.linear_solver import LinearSolver
from coupling.fem.mechanics.stiffness import BlockOperator, Stiffness
from coupling.fem.space import Space
from coupling.materials.expansion import ThermalStrain
from coupling.model.model import Model
from coupling.press.assembly import Assembly, stiffest
from coupling.press.contact_nodes import ContactRows
from coupling.press.interfaces import Interfaces
from coupling.press.sheet import Sheet


class Substructure:
    """Its terms are the interfaces, the travels of ram and cushions, and then each sheet. It takes
    temperatures at the rank's own nodes of the heat, and fetches the others that it needs."""

    def __init__(self, model: Model, share: Assembly, space: Space, viscoplastic: bool) -> None:
        self.ranks, self._space, self._viscoplastic = space.ranks, space, viscoplastic
        self.size, self.translations = share.constant.shape[0], share.translations
        self._rows, self._totals = share.rows, share.totals
        self.contact_rows, self.travel_rows = share.rows[1:3]
        operators = [BlockOperator(*operator) for operator in share.operators]
        self.stiffness = Stiffness(share.constant, operators, share.border, self.ranks)
        self.solver = LinearSolver(self.stiffness)
        self._cells = [(cells, space.at(cells.nodes)) for cells in share.sheets]
        self._tools = [
            (tool, space.at(tool.nodes), ThermalStrain(body.material, body.temperature))
            for tool in share.tools
            for body in [model.bodies[tool.body]]
        ]
        self.extent = self.ranks.first(lambda: model.mesh.size)
        self._take(model, share.contact)

    def varied(self, model: Model, contact: ContactRows) -> "Substructure":
        """For a model with the same mesh, tools and supports. It shares the operators and the
        factor, and takes the model's gaps, joints and sheets."""
        varied = copy(self)
        varied._take(model, contact)
        self.solver.forget()  # or a run would depend on the one before it
        return varied

    def suits(self, model: Model) -> bool:
        """Whether `varied` can take this model, which has the same mesh and overlaps."""
        ours, theirs = self.model, model
        return (
            ours.blanks == theirs.blanks
            and all(ours.bodies[tool.body] == theirs.bodies[tool.body] for tool, *_ in self._tools)
            and ours.press.section_points == theirs.press.section_points
            and np.array_equal(ours.press.direction, theirs.press.direction)
            and len(ours.press.platens) == len(theirs.press.platens)
            and all(map(np.array_equal, ours.press.platens, theirs.press.platens))
        )

    def thermal_load(self, temperature: Array) -> Array:
        """Of the tools."""
        load = np.zeros(self.size)
        for tool, at_nodes, strain in self._tools:
            load += tool.to_unknowns @ tool.load(strain(at_nodes(temperature)), self.ranks)
        return load

    def at_rest(self) -> dict[str, tuple[Any, Indices]]:
        """The first values of the fields, and which rows of the whole they are. `solution` has the
        unknowns, each sheet's enhanced strains, and the multipliers of hard contact."""
        nodes = self.contact_rows
        fields: dict[str, tuple[Any, Indices]] = {}
        parts, first = [self._rows[0]], self._totals[0]
        for sheet, cells, total in zip(self.sheets, self._rows[3:], self._totals[3:], strict=True):
            fields |= {name: (value, cells) for name, value in sheet.at_rest().items()}
            width = sheet.section.enhanced
            parts.append((first + width * cells[:, None] + np.arange(width)).ravel())
            first += width * total
        solution = np.concatenate([*parts, first + nodes])
        return fields | {
            "solution": (np.zeros(len(solution)), solution),
            "anchor": (np.zeros((len(nodes), self.model.mesh.dimension)), nodes),
            "deepest": (np.zeros(len(nodes)), nodes),
        }

    def _take(self, model: Model, contact: ContactRows) -> None:
        space, flows = self._space, self._viscoplastic
        self.model, self.stiffest = model, self.ranks.first(lambda: stiffest(model))
        self.interfaces = Interfaces(model, contact, space.at(contact.nodes), compliant=flows)
        temperature, fractions = space.local(lambda: model.first_temperature), None
        if model.part and model.part.is_steel:
            fractions = space.local(lambda: np.asarray(model.first_fractions))
        self.sheets = [
            Sheet(cells, model.bodies[cells.body], flows, self.interfaces.grip, at_nodes)
            for cells, at_nodes in self._cells
        ]
        for sheet in self.sheets:
            sheet.start_from(temperature, fractions)
