"""The sheets, the tools, their interfaces and their supports, as one system of equations.

The first rank assembles it from the whole model, and cuts it into a share for each rank.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, vstack

from coupling.arrays import Array, Indices
from coupling.fem.algebra import without_empty_columns
from coupling.fem.mechanics.dissection import Border, Subdomain, dissected
from coupling.fem.mechanics.elasticity import ThermalLoad, elastic_body
from coupling.fem.mechanics.solid_shell import MEASURES, strain_operator
from coupling.materials.material import Use
from coupling.mesh.laminate import Laminate
from coupling.model.model import Model
from coupling.press.bodies import Bodies
from coupling.press.contact_nodes import ContactNodes, ContactRows
from coupling.press.platens import Supports
from coupling.press.sheet import SheetCells


@dataclass(frozen=True, eq=False)
class Tool:
    """It is linear, with the moduli of its initial temperature, at which it is free of stress."""

    body: int
    nodes: Indices
    """Of the model's mesh. Their temperatures make the `load`."""
    load: ThermalLoad
    to_unknowns: csr_array

    def parts(self, subdomains: Sequence[Subdomain]) -> list["Tool"]:
        """The load on an unknown goes to the subdomain that owns it."""
        owned = (self.to_unknowns[part.unknowns] * part.owned[:, None] for part in subdomains)
        components, matrices = zip(*(_compressed(rows) for rows in owned), strict=True)
        return [
            Tool(self.body, self.nodes[nodes], load, matrix)
            for (nodes, load), matrix in zip(self.load.parts(components), matrices, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Assembly:
    """The whole system, or one rank's share of it."""

    constant: csr_array
    operators: list[tuple[csr_array, int]]
    """Each with the width of its blocks. They measure the contact nodes, the travels of ram and
    cushions, and then each sheet's cells."""
    contact: ContactRows
    sheets: list[SheetCells]
    tools: list[Tool]
    translations: Array
    """See `Supports.translations`."""
    position: Array
    """Of each unknown."""
    rows: list[Indices]
    """Which of the whole's unknowns it has, and then which blocks of each operator."""
    totals: list[int]
    """How many of each the whole has."""
    border: Border | None = None

    @classmethod
    def of(cls, model: Model, bodies: Bodies, nodes: Sequence[ContactNodes]) -> "Assembly":
        supports, dimension = Supports(model, bodies), model.mesh.dimension
        basis = supports.displacement
        operators = [
            (csr_array(vstack([each.measures() for each in nodes]) @ basis), dimension),
            (csr_array(eye_array(basis.shape[1], format="csr")[-supports.travels :]), 1),
        ]
        blocks, sheets, tools = [], [], []
        for index, (body, mesh) in enumerate(zip(model.bodies, bodies.meshes, strict=True)):
            own = basis[bodies.dofs(index)]
            if isinstance(mesh, Laminate):
                sheets.append(SheetCells.of(mesh, model.press.section_points))
                operators.append((csr_array(strain_operator(mesh) @ own), MEASURES))
                blocks.append(csr_array((mesh.points.size,) * 2))
                continue
            modulus, ratio = float(Use(body.material, "youngs_modulus").data(body.temperature)), 0.0
            if dimension > 1:
                ratio = float(Use(body.material, "poissons_ratio").data(body.temperature))
            tool = elastic_body(mesh, modulus, ratio)
            tools.append(Tool(index, mesh.body_nodes, tool.thermal_load, csr_array(own.T)))
            blocks.append(tool.stiffness)
        guides = supports.guides() @ basis
        constant = basis.T @ block_diag(blocks, "csr") @ basis + stiffest(model) * guides.T @ guides
        moves = abs(basis).T
        totals = [basis.shape[1], *(matrix.shape[0] // width for matrix, width in operators)]
        return cls(
            csr_array(constant),
            operators,
            ContactRows.of(model, nodes),
            sheets,
            tools,
            supports.translations(),
            moves
            @ bodies.points.repeat(dimension, axis=0)
            / moves.sum(axis=1).clip(1e-300)[:, None],
            [np.arange(total) for total in totals],
            totals,
        )

    def shares(self, ranks: int) -> list["Assembly"]:
        if ranks == 1:
            return [self]
        travels = self.operators[1][0].indices
        subdomains = dissected(self.constant, self.operators, self.position, travels, ranks)
        tools = [tool.parts(subdomains) for tool in self.tools]
        return [self._share(part, [t[k] for t in tools]) for k, part in enumerate(subdomains)]

    def _share(self, part: Subdomain, tools: list[Tool]) -> "Assembly":
        unknowns, (nodes, _, *cells) = part.unknowns, part.blocks
        operators = [
            (matrix[(width * blocks[:, None] + np.arange(width)).ravel()][:, unknowns], width)
            for (matrix, width), blocks in zip(self.operators, part.blocks, strict=True)
        ]
        return replace(
            self,
            constant=part.constant,
            operators=operators,
            contact=self.contact.part(nodes),
            sheets=list(map(SheetCells.part, self.sheets, cells)),
            tools=tools,
            translations=self.translations[:, unknowns],
            position=self.position[unknowns],
            rows=[unknowns, *part.blocks],
            border=part.border,
        )


def stiffest(model: Model) -> float:
    """In N/m: a bound on any body's stiffness through its thickness."""
    moduli = [Use(body.material, "youngs_modulus").data(body.temperature) for body in model.bodies]
    return float((np.array(moduli) * model.mesh.body_volumes / model.mesh.thicknesses**2).max())


def _compressed(matrix: csr_array) -> tuple[Indices, csr_array]:
    matrix = csr_array(matrix)
    matrix.eliminate_zeros()
    return without_empty_columns(matrix)
