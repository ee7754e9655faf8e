"""The die opens, the part cools in still air, and its shape is fitted to the drawn one."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import null_space

from coupling.arrays import Array
from coupling.mesh.laminate import Laminate
from coupling.metallurgy.phases import PHASES, Phases
from coupling.metallurgy.still_air import ROOM
from coupling.model.model import Model
from coupling.model.shape import Shape
from coupling.model.state import Changes
from coupling.press.choice import FINE_SECTION
from coupling.press.free_sheet import FreeSheet
from coupling.press.sheet import Sheet, SheetCells

_KELVIN_PER_INCREMENT, _SHARE_PER_INCREMENT = 60.0, 0.1
"""Of the cooling in air, and of the steel that transforms in it."""
_FLAT = 0.01
"""Of a part's size. If it is less deep than about this, its surface cannot tell its scale."""


def cold_shape(
    model: Model,
    laminates: Sequence[Laminate],
    past: Changes,
    temperature: Array,
    phases: Phases | None,
) -> Shape:
    """`temperature` is at the mesh's nodes, and `phases` at the blank's. Each piece of a blank is
    released and fitted by itself."""
    pieces = []
    for laminate in laminates:
        cells = SheetCells.of(laminate, model.press.section_points)
        sheet = Sheet(cells, model.bodies[laminate.body], flows=True, gripped=False)
        sheet.start_from(model.first_temperature, model.first_fractions)
        free = FreeSheet(laminate, sheet, past)
        for state in _in_air(model, sheet, temperature, phases):
            free.advance(*state)
        pieces.append(best_fit(free))
    order = np.argsort(np.concatenate([laminate.body_nodes for laminate in laminates]))

    def joined(name: str) -> Array:
        return np.concatenate([getattr(piece, name) for piece in pieces])[order]

    shrinkage = float(np.mean([piece.shrinkage for piece in pieces]))
    along_normal = joined("deviation"), joined("distortion")
    stress, resolved = joined("residual_stress"), model.press.section_points >= FINE_SECTION
    return Shape(joined("displacement"), *along_normal, shrinkage, stress, resolved)


def best_fit(free: FreeSheet) -> Shape:
    """By least squares on the distances from the drawn surface, weighted by volume, as a measuring
    machine does. Motions that those cannot tell are fitted on the whole displacement."""
    from scipy.spatial import KDTree

    laminate, dimension = free.laminate, free.laminate.mesh.dimension
    normal = laminate.director / np.linalg.norm(laminate.director, axis=1, keepdims=True)
    weight = np.sqrt(np.bincount(laminate.cells.ravel(), laminate.corner_volumes.ravel()))

    def along_normal(columns: Array) -> Array:
        middle = columns.reshape(2, len(normal), dimension, -1).mean(axis=0)
        return np.einsum("ni,nik->nk", normal, middle)

    def fitted(displacement: Array) -> Array:
        rigid = free.rigid
        whole = np.tile(weight.repeat(dimension), 2)[:, None]
        rest = displacement - rigid @ np.linalg.lstsq(whole * rigid, whole[:, 0] * displacement)[0]
        seen = weight[:, None] * along_normal(rigid)
        rigid = rigid @ null_space(null_space(seen.T @ seen, rcond=1e-4).T)
        distances = weight[:, None] * along_normal(np.column_stack([rigid, rest]))
        return rest - rigid @ np.linalg.lstsq(distances[:, :-1], distances[:, -1])[0]

    # A flat part's shrinkage is the mean strain of its mid-surface, which bending leaves alone.
    middle = free.displacement.reshape(2, -1, dimension).mean(axis=0)
    edges, stretches = (
        x[laminate.cells] - np.roll(x[laminate.cells], 1, axis=1) for x in (laminate.middle, middle)
    )
    strains = (edges * stretches).sum(axis=2) / (edges**2).sum(axis=2)
    shrinkage = -float(np.average(strains, weights=laminate.corner_volumes))
    displacement = fitted(free.displacement)
    size = np.ptp(laminate.middle, axis=0).max()
    growth = fitted((laminate.points - free.centre).ravel())
    grown, moved = (weight[:, None] * along_normal(np.column_stack([growth, displacement]))).T
    if np.linalg.norm(grown) > _FLAT * size * np.linalg.norm(weight):
        shrinkage = -float(grown @ moved / (grown @ grown))
    scaled = displacement + shrinkage * growth

    to_nodes = laminate.prolongation()
    distances = np.tile(along_normal(np.column_stack([displacement, scaled])), (2, 1))
    at_fibres = np.zeros(len(normal))
    np.maximum.at(at_fibres, laminate.cells, free.von_mises()[:, None])
    fibre = KDTree(laminate.middle).query(laminate.mesh.points[laminate.body_nodes])[1]
    deviation, distortion = (to_nodes @ distances).T
    moved = to_nodes @ displacement.reshape(-1, dimension)
    return Shape(moved, deviation, distortion, shrinkage, at_fibres[fibre])


def _in_air(
    model: Model, sheet: Sheet, temperature: Array, phases: Phases | None
) -> Iterator[tuple[Array, Array | None]]:
    """The temperatures and the phase fractions at the mesh's nodes, from now until it is cold."""
    nodes, design = sheet.cells.nodes, model.part
    if design is None or phases is None:  # it only unloads as its temperature evens out
        yield from ((temperature, None), (np.full(len(temperature), ROOM), None))
        return
    rows = np.searchsorted(design.nodes, nodes)
    start = temperature[nodes], phases.rows(rows)
    states = [start, *design.alloys[design.alloy_of_node[rows[0]]].in_air(*start)]
    last = None
    for index, (kelvin, now) in enumerate(states, 1):
        assert now is not None
        if (
            last is None
            or index == len(states)
            or np.abs(kelvin - last[0]).max() > _KELVIN_PER_INCREMENT
            or np.abs(now.fractions - last[1]).max() > _SHARE_PER_INCREMENT
        ):
            last = kelvin, now.fractions
            whole, fractions = temperature.copy(), np.zeros((len(temperature), len(PHASES)))
            whole[nodes], fractions[nodes] = last
            yield whole, fractions
