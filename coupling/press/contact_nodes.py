"""An interface's contact nodes: its mortar, on the meshes of the mechanics."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack
from scipy.spatial import KDTree

from coupling.arrays import Array, Indices
from coupling.fem.algebra import without_empty_columns
from coupling.materials.material import Use
from coupling.mesh.mortar import Mortar
from coupling.model.model import Interface, Model
from coupling.press.bodies import Bodies

_NEIGHBOURS = 6


class ContactNodes:
    """They are the sheet's nodes, or between two solids those of the finer side."""

    def __init__(self, interface: Interface, bodies: Bodies) -> None:
        self.interface, overlap = interface, interface.overlap
        traces = [
            bodies.trace(body, trace)
            for body, trace in zip(
                interface.bodies, (overlap.trace_a, overlap.trace_b), strict=True
            )
        ]
        sheets = [side for side, body in enumerate(interface.bodies) if bodies.is_sheet(body)]
        # A coarse mesh that extrapolates has negative weights, which cannot weigh a mean.
        trace_a, trace_b = (diags_array(1 / abs(t).sum(axis=1)) @ abs(t) for t in traces)
        self.mortar = mortar = Mortar(
            replace(overlap, trace_a=trace_a, trace_b=trace_b), sheets[0] if sheets else None
        )
        normal = mortar.mean @ (overlap.normal * overlap.flatness[:, None])
        flatness = np.linalg.norm(normal, axis=1)
        self.area: Array = mortar.area * flatness
        self.position: Array = mortar.mean @ overlap.position
        self.frame = _frames(normal / flatness[:, None])
        sides = [mortar.mean @ trace for trace in traces]
        if sheets:
            # Lumped on the sheet, which keeps its stiffness matrix as sparse as it was.
            sides[sheets[0]] = eye_array(len(bodies.points), format="csr")[mortar.nodes]
        self._apart = csr_array(sides[1] - sides[0]).tocoo()

    @property
    def drawn_gap(self) -> Array:
        return self.mortar.mean @ self.interface.opening

    def varied(self, interface: Interface) -> "ContactNodes":
        """For the same overlap, with another clearance or joint."""
        nodes = copy(self)
        nodes.interface = interface
        return nodes

    def measures(self) -> csr_array:
        """From the nodes' displacements to each contact node's opening and slip."""
        (row, node), axes = self._apart.coords, np.arange(self.frame.shape[1])
        entries = self._apart.data[:, None, None] * self.frame[row]
        rows, columns = np.broadcast_arrays(
            len(axes) * row[:, None, None] + axes[:, None], len(axes) * node[:, None, None] + axes
        )
        shape = tuple(len(axes) * count for count in self._apart.shape)
        return csr_array((entries.ravel(), (rows.ravel(), columns.ravel())), shape)


@dataclass(frozen=True, eq=False)
class ContactRows:
    """A row for each contact node of all interfaces, one after the other, or for some of them."""

    interface: Indices
    area: Array
    frame: Array
    position: Array
    drawn_gap: Array
    modulus_per_cell: Array
    nodes: Indices
    """Of the model's mesh."""
    softer_face: csr_array
    """From the temperatures at those `nodes` to the ones that set the closure."""

    @classmethod
    def of(cls, model: Model, each: Sequence[ContactNodes]) -> "ContactRows":
        area, frame, position, drawn_gap = (
            np.concatenate([getattr(nodes, name) for nodes in each])
            for name in ("area", "frame", "position", "drawn_gap")
        )
        return cls(
            np.repeat(np.arange(len(each)), [len(nodes.area) for nodes in each]),
            *(area, frame, position, drawn_gap),
            np.concatenate([_modulus_per_cell(model, nodes) for nodes in each]),
            *without_empty_columns(vstack([_softer_face(model, nodes) for nodes in each], "csr")),
        )

    def part(self, rows: Indices) -> "ContactRows":
        used, softer_face = without_empty_columns(self.softer_face[rows])
        return ContactRows(
            self.interface[rows],
            self.area[rows],
            self.frame[rows],
            self.position[rows],
            self.drawn_gap[rows],
            self.modulus_per_cell[rows],
            self.nodes[used],
            softer_face,
        )


def missed_gap(position: Array, frame: Array, slip: Array) -> Array:
    """What sliding around a curved face would add to each gap of an interface, which fixed pairs
    leave out: half the slip times the turn of the normal along it. `slip` is in the `frame`."""
    count = min(_NEIGHBOURS + 1, len(slip))
    near = KDTree(position).query(position, list(range(1, count + 1)))[1]
    way, turn = (values[near] - values[:, None] for values in (position, frame[:, 0]))
    slip = np.einsum("ni,nij->nj", slip, frame[:, 1:])
    along = np.linalg.pinv(way, rcond=0.3).swapaxes(1, 2) @ slip[:, :, None]
    return np.abs(np.einsum("nk,nki,ni->n", along[:, :, 0], turn, slip)) / 2


def _frames(normal: Array) -> Array:
    """For each node, orthonormal rows of which the first is the normal."""
    tangents = np.linalg.svd(normal[:, None])[2][:, 1:]
    return np.concatenate([normal[:, None], tangents], axis=1)


def _modulus_per_cell(model: Model, nodes: ContactNodes) -> Array:
    mesh, sides = model.mesh, list(nodes.interface.bodies)
    bodies = [model.bodies[side] for side in sides]
    modulus = min(float(Use(b.material, "youngs_modulus").data(b.temperature)) for b in bodies)
    cell = np.full(len(nodes.area), mesh.thicknesses[sides].min())
    if mesh.dimension > 1:
        size = nodes.area / np.maximum(mesh.breadth(nodes.position), 1e-12)
        cell = np.clip(
            size ** (1 / (mesh.dimension - 1)),
            np.median(size) ** (1 / (mesh.dimension - 1)) / 10,
            None,
        ).clip(max=cell)
    return modulus / cell


def _softer_face(model: Model, nodes: ContactNodes) -> csr_array:
    """The blank's face, or else that of the body which starts hotter."""
    a, b = nodes.interface.bodies
    on_b = (b in model.blanks, model.bodies[b].temperature) > (
        a in model.blanks,
        model.bodies[a].temperature,
    )
    overlap = nodes.interface.overlap
    return csr_array(nodes.mortar.mean @ (overlap.trace_b if on_b else overlap.trace_a))
