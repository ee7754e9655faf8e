"""Finding the cell that holds a point."""

import numpy as np

from coupling.arrays import Array, Indices
from coupling.errors import InputError
from coupling.mesh.mesh import Mesh, place

_SLACK = 1e-6
"""Of the mesh's size."""


def locate(mesh: Mesh, body: str, point: Array) -> tuple[Indices, Array]:
    """The nodes of `body`, and their weights, that interpolate at `point`."""
    index, slack = mesh.bodies.index(body), _SLACK * mesh.size
    # One bit for each way in which a node can be off the point. They rule a cell out only if all
    # of its nodes have one in common.
    ways = [*(mesh.points < point - slack).T, *(mesh.points > point + slack).T]
    off = np.packbits([*ways, mesh.node_body != index], axis=0)[0]
    cells = mesh.cells[np.bitwise_and.reduce([off[corner] for corner in mesh.cells.T]) == 0]
    if found := _holder(mesh, cells, point):
        return found
    body_points = mesh.points[mesh.node_body == index]
    raise InputError(
        f'{place(point)} is outside "{body}", which spans {place(body_points.min(axis=0))} to '
        f"{place(body_points.max(axis=0))}. Move the point into the body."
    )


def holds(mesh: Mesh, body: int, points: Array) -> list[bool]:
    """Whether each of a few points is in the body."""
    cells, slack = mesh.cells[mesh.cell_body == body], _SLACK * mesh.size
    for own, nodes in zip(points.T, mesh.points.T, strict=True):
        # A cell is kept if some point lies between its ends along this axis.
        passed = np.searchsorted(np.sort(np.append(own - slack, own + slack)), nodes)
        first, *others = (passed[corner] for corner in cells.T)
        cells = cells[np.logical_or.reduce([other != first for other in others])]
    corners = mesh.points[cells]
    low, high = corners.min(axis=1) - slack, corners.max(axis=1) + slack
    return [bool(_holder(mesh, cells[((low <= p) & (p <= high)).all(axis=1)], p)) for p in points]


def _holder(mesh: Mesh, cells: Indices, point: Array) -> tuple[Indices, Array] | None:
    if not len(cells):
        return None
    corners = mesh.points[cells]
    gradients = np.linalg.inv(corners[:, 1:] - corners[:, :1])
    gradients = np.concatenate([-gradients.sum(axis=2, keepdims=True), gradients], axis=2)
    weights = np.einsum("ci,cij->cj", point - corners[:, 0], gradients)
    weights[:, 0] += 1
    inside_by = (weights / np.linalg.norm(gradients, axis=1)).min(axis=1)
    best = inside_by.argmax()
    held = np.maximum(weights[best], 0)
    return (cells[best], held / held.sum()) if inside_by[best] >= -_SLACK * mesh.size else None
