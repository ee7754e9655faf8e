"""A quenched plate and a strip cooled from one side, by the free sheet and by CalculiX.

Both get the exact temperatures of a slab. CalculiX solves a disc, whose middle is an endless plate.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from calculix import Deck, printed, rings
from scipy.optimize import brentq

from coupling.materials.material import Material
from coupling.materials.property import ANY_TEMPERATURE, constant
from coupling.mesh.laminate import laminate_of
from coupling.mesh.mesh import from_parts
from coupling.mesh.shapes.section import extruded
from coupling.model.model import Body
from coupling.press.choice import COARSE_SECTION, FINE_SECTION
from coupling.press.free_sheet import FreeSheet
from coupling.press.sheet import Sheet, SheetCells
from coupling.sources import USER

MODULUS, POISSON, EXPANSION, YIELD = 70e3, 0.33, 23.6e-6, 100.0  # MPa
HOT, COLD, THICKNESS, LAYERS = 480.0, 25.0, 10.0, 24  # °C and mm
FOURIER = np.append(np.geomspace(0.01, 3, 24), 40)


def celsius(height: np.ndarray, fourier: float, both_sides: bool) -> np.ndarray:
    """Carslaw and Jaeger's series. `height` runs from 0 to 1, and the top is always cooled."""
    biot = 1.0 if both_sides else 4.0  # enough for each to yield
    roots = [brentq(lambda x: x * np.tan(x) - biot, n * np.pi, n * np.pi + 1.57) for n in range(20)]
    x, roots = np.abs(2 * height - 1) if both_sides else height, np.array(roots)
    weights = 4 * np.sin(roots) / (2 * roots + np.sin(2 * roots)) * np.exp(-(roots**2) * fourier)
    return COLD + (HOT - COLD) * np.cos(np.outer(x, roots)) @ weights


def by_free_sheet(both_sides: bool, points: int) -> tuple[np.ndarray, np.ndarray, float, float]:
    """The heights of the section's points, the stress there in MPa, the curvature in 1/m, and the
    residual stress that a run would report."""
    along, heights = np.linspace(0, 20, 7), np.linspace(0, 1, LAYERS + 1)
    corners, quads = rings(along, heights)
    triangles = np.vstack([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])
    nodes, cells = extruded((corners[:, :2], triangles), np.linspace(0, 6, 3))
    mesh = from_parts({"sheet": (nodes * THICKNESS * 1e-3, cells)}, 1.0)
    values = {"conductivity": 1, "density": 1, "specific_heat": 1, "poissons_ratio": POISSON}
    values |= {
        "youngs_modulus": MODULUS * 1e6,
        "yield_strength": YIELD * 1e6,
        "expansion": EXPANSION,
    }
    material = Material(
        "alloy", **{k: constant(v, ANY_TEMPERATURE, USER) for k, v in values.items()}
    )
    laminate = laminate_of(mesh, 0)
    body = Body("sheet", material, HOT + 273.15)
    sheet = Sheet(SheetCells.of(laminate, points), body, True, False)
    free = FreeSheet(laminate, sheet, sheet.at_rest())
    for fourier in FOURIER:
        free.advance(273.15 + celsius(nodes[:, 2], fourier, both_sides))
    x, y, _ = laminate.middle.T
    rise = free.displacement.reshape(2, -1, 3).mean(axis=0)[:, 2]
    fit = np.linalg.lstsq(np.column_stack([x * x / 2, y * y / 2, x, y, 1 + 0 * x]), rise)[0]
    height = (1 + np.sign(laminate.director[0, 2]) * sheet.section.heights) / 2
    stress, largest = free.stress[:, :, 0].mean(axis=0), float(free.von_mises().max())
    return height, stress / 1e6, float(fit[0]), largest / 1e6


def by_calculix(both_sides: bool) -> tuple[np.ndarray, np.ndarray, float]:
    radii = THICKNESS * np.append(np.linspace(0, 1, 11), [1.15, 1.35, 1.6, 1.9, 2.2, 2.6, 3])
    points, cells = rings(radii, np.linspace(0, THICKNESS, LAYERS + 1))
    deck = Deck({"DISC": (points, cells)}, "CAX4")
    centre, beside = (deck.node("DISC", (r, THICKNESS / 2, 0)) for r in (0, THICKNESS / 2))
    lines = [
        *deck.mesh(),
        *deck.node_set("AXIS", 1 + np.flatnonzero(points[:, 0] == 0)),
        *deck.node_set("PAIR", [centre, beside]),
        f"*ELSET, ELSET=CORE, GENERATE\n{2 * LAYERS + 1}, {3 * LAYERS}",
        f"*MATERIAL, NAME=M\n*ELASTIC\n{MODULUS}, {POISSON}\n*PLASTIC\n{YIELD}, 0",
        f"*EXPANSION, ZERO={HOT}\n{EXPANSION}\n*SOLID SECTION, ELSET=DISC, MATERIAL=M",
        f"*INITIAL CONDITIONS, TYPE=TEMPERATURE\nDISC, {HOT}\n*BOUNDARY\nAXIS, 1\n{centre}, 2",
    ]
    for fourier in FOURIER:
        degrees = celsius(points[:, 1] / THICKNESS, fourier, both_sides)
        lines += [
            "*STEP\n*STATIC\n*TEMPERATURE",
            *(f"{n}, {t:.5f}" for n, t in enumerate(degrees, 1)),
        ]
        lines.append("*NODE PRINT, NSET=PAIR\nU\n*EL PRINT, ELSET=CORE\nS\n*END STEP")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "disc.inp").write_text("\n".join(lines) + "\n")
        subprocess.run(["ccx", "disc"], cwd=folder, check=True, capture_output=True)
        stress = list(printed(Path(folder, "disc.dat"), "stresses"))[-1][1][:, 2]
        rise = list(printed(Path(folder, "disc.dat"), "displacements"))[-1][1][:, 2]
    curvature = 2e3 * (rise[1] - rise[0]) / (THICKNESS / 2) ** 2
    return (np.arange(LAYERS) + 0.5) / LAYERS, stress.reshape(LAYERS, -1).mean(axis=1), curvature


def comparisons() -> Iterator[str]:
    for both_sides, name in ((True, "quenched plate"), (False, "strip cooled from one side")):
        heights, theirs, their_curvature = by_calculix(both_sides)
        peak = np.abs(theirs).max()
        yield f"{name}, CalculiX: up to {peak:.1f} MPa, curvature {their_curvature:.4f} 1/m"
        for points, when in ((FINE_SECTION, "this plate's default"), (COARSE_SECTION, "a sheet's")):
            height, ours, curvature, largest = by_free_sheet(both_sides, points)
            miss = np.abs(ours - np.interp(height, heights, theirs)).max() / peak
            line = f"  {points} points, {when}: up to {largest:.1f} MPa, off by {miss:.1%} of peak"
            yield line + (
                "" if both_sides else f"; curvature {curvature / their_curvature - 1:+.1%}"
            )
