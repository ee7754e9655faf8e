"""Whether the case describes a sheet and its tools at all."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from coupling.arrays import ZERO_CELSIUS
from coupling.assessment.check import check
from coupling.assessment.sheet import interfaces_of, thickness
from coupling.mesh.locate import holds
from coupling.mesh.mesh import Mesh, boxes_apart
from coupling.metallurgy.criteria import CRITERIA
from coupling.solver.outcome import Outcome

# Round limits, well outside practice: stamped sheet is 0.8 to 6 mm, and a press bed under 6 m.
SHEET = (0.45e-3, 12e-3)
THINNEST_TOOL = 4e-3
LARGEST_TOOL = 8.0
HEAT_CAPACITY = (1e6, 7e6)
"""J/(m³·K). Magnesium has 1.8e6, and hot steel 5e6."""
BEST_CONDUCTOR = 450.0
"""W/(m·K). Silver has 430."""
COLDEST_START = -40 + ZERO_CELSIUS
DEEPEST_INTERFERENCE = 0.1
"""Of the sheet's thickness. A tight die is drawn a few per cent into its blank."""
_SAMPLES = 8


@check("whole part", "If it is part of the blank, add it to quench.body.", on_any_verdict=True)
def whole_part(run: Outcome) -> Iterator[str]:
    """No body that starts as hot as a blank is left out of `quench.body`."""
    quench = run.model.quench
    assert quench is not None
    for index, body in enumerate(run.model.bodies):
        alloy = CRITERIA.get(body.material.builtin or "")
        hot = min(quench.criteria.upper, alloy.lower if alloy else np.inf)
        if index not in quench.bodies and body.temperature > hot:
            celsius = body.temperature - ZERO_CELSIUS
            yield f'"{body.name}" starts at {celsius:.0f} °C, and is not judged.'


@check("sizes", "Check the unit, and that the tools are solids.", on_any_verdict=True)
def sizes(run: Outcome) -> Iterator[str]:
    """The sheet is 0.45 to 12 mm thick, a tool that touches it at least 4 mm, and the whole under
    8 m across."""
    model = run.model
    assert model.quench is not None
    for blank in model.quench.bodies:
        if not SHEET[0] < (gauge := thickness(model, blank)) < SHEET[1]:
            name = model.bodies[blank].name
            yield f'"{name}" is {gauge * 1e3:.3g} mm thick, and no such sheet is stamped.'
            return
    for tool in set(range(len(model.bodies))) - set(model.quench.bodies):
        faces = interfaces_of(model, tool)
        # A coating or a shim has another tool behind it.
        if faces and all(map(model.touches_blank, faces)):
            depth = model.mesh.body_volumes[tool] / max(face.overlap.area for face in faces)
            if depth < THINNEST_TOOL:
                yield f'The tool "{model.bodies[tool].name}" is only {depth * 1e3:.2g} mm deep.'
    if model.mesh.size > LARGEST_TOOL:
        yield f"The model is {model.mesh.size:.3g} m across, and no press takes that."


@check("properties", "Check the unit.", on_any_verdict=True)
def properties(run: Outcome) -> Iterator[str]:
    """The blank stores heat as a metal does, nothing conducts better than silver, and no body or
    fluid is under −40 °C."""
    model = run.model
    assert model.quench is not None
    for index, body in enumerate(model.bodies):
        material, kelvin = body.material, body.temperature
        capacity = float(material.density(kelvin) * material.specific_heat(kelvin))
        too_light = index in model.quench.bodies and capacity < HEAT_CAPACITY[0]
        if too_light or capacity > HEAT_CAPACITY[1]:
            yield f"{material.name} stores {capacity / 1e6:.3g} MJ/(m³·K), which no metal does."
        if (conductivity := float(material.conductivity(kelvin))) > BEST_CONDUCTOR:
            yield f"{material.name} conducts {conductivity:.4g} W/(m·K), which no metal does."
    temperatures = {f'"{body.name}"': body.temperature for body in model.bodies}
    temperatures["The ambient"] = model.ambient.temperature if model.ambient else np.inf
    for index, boundary in enumerate(model.boundaries):
        fluid = boundary.fluid_temperature if boundary.convection else np.inf
        temperatures[f"boundaries[{index}]"] = boundary.temperature or fluid
    name, coldest = min(temperatures.items(), key=lambda item: item[1])
    if coldest < COLDEST_START:
        yield f"{name} is at {coldest - ZERO_CELSIUS:.0f} °C."


@check("overlap", "Move the bodies so that they only touch.", on_any_verdict=True)
def overlap(run: Outcome) -> Iterator[str]:
    """No body lies inside another, or cuts into the sheet by over a tenth of its thickness."""
    model, mesh = run.model, run.model.mesh
    assert model.quench is not None
    pairs = set()
    for blank in model.quench.bodies:
        for interface in interfaces_of(model, blank):
            depth = (-interface.overlap.separation - interface.overlap.doubt).max()
            if depth > 0 and depth > DEEPEST_INTERFERENCE * thickness(model, blank):
                pairs.add(frozenset(interface.bodies))
    for one, other in () if mesh.imprinted else permutations(range(len(mesh.bodies)), 2):
        if boxes_apart(mesh, one, other) < -1e-5 * mesh.size and _inside(mesh, one, other):
            pairs.add(frozenset((one, other)))
    for one, other in sorted(map(sorted, pairs)):
        yield f'"{mesh.bodies[one]}" and "{mesh.bodies[other]}" take up the same space.'


def _inside(mesh: Mesh, body: int, other: int) -> bool:
    """Whether a quarter of some points that are spread through `body` lie in `other`."""
    cells = np.flatnonzero(mesh.cell_body == body)
    volume = np.cumsum(mesh.cell_volumes[cells])
    samples = cells[np.searchsorted(volume, volume[-1] * (np.arange(_SAMPLES) + 0.5) / _SAMPLES)]
    hits = sum(holds(mesh, other, mesh.points[mesh.cells[samples]].mean(axis=1)))
    return hits >= _SAMPLES / 4
