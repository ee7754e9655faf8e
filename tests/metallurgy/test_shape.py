"""The free sheet against closed forms."""

import cases
import numpy as np
import pytest

from coupling.case.case import CaseFile
from coupling.errors import InputError
from coupling.materials.library import MATERIALS
from coupling.mesh.laminate import laminate_of
from coupling.mesh.mesh import from_parts
from coupling.model.model import Body
from coupling.press.free_sheet import FreeSheet
from coupling.press.release import best_fit, cold_shape
from coupling.press.sheet import Sheet, SheetCells

LENGTH, THICKNESS = 0.06, 0.002


def strip(flows=False):
    """Of 22MnB5, as austenite at M_s."""
    x, y = np.meshgrid(np.linspace(0, LENGTH, 61), np.linspace(0, THICKNESS, 5), indexing="ij")
    number = np.arange(x.size).reshape(x.shape)
    a, b, c, d = (
        n.ravel() for n in (number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:])
    )
    cells = np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])])
    mesh = from_parts({"strip": (np.column_stack([x.ravel(), y.ravel()]), cells)}, 1.0)
    laminate = laminate_of(mesh, 0)
    sheet = Sheet(SheetCells.of(laminate), Body("strip", MATERIALS["22MnB5"], 683.15), flows, False)
    sheet.start_from(np.full(x.size, 683.15), np.zeros((x.size, 4)))
    return FreeSheet(laminate, sheet, sheet.at_rest()), mesh.points


def test_martensite_grows_and_then_shrinks_less_than_austenite():
    free, points = strip(flows=True)
    free.advance(np.full(len(points), 298.15), np.tile([0, 0, 0, 1.0], (len(points), 1)))
    shape = best_fit(free)
    assert shape.shrinkage == pytest.approx(385 * 12.8e-6 - 0.0064, rel=1e-3)
    assert np.abs(shape.distortion).max() < 1e-8 and shape.residual_stress.max() < 1e5


def test_a_strip_with_one_cold_face_bows_into_the_fitted_parabola():
    free, points = strip()
    free.advance(683.15 - 10 * points[:, 1] / THICKNESS, np.zeros((len(points), 4)))
    curvature = (1 + 0.3) * 22e-6 * 10 / THICKNESS  # it cannot bend along its depth
    deviation = np.abs(best_fit(free).deviation).max()
    assert deviation == pytest.approx(curvature * LENGTH**2 / 12, rel=0.01)


def test_the_largest_stress_of_a_parabola_of_temperature_is_at_the_face():
    free, points = strip()
    height = 2 * points[:, 1] / THICKNESS - 1
    free.advance(683.15 - 3 * height**2, np.zeros((len(points), 4)))
    at_face = MATERIALS["22MnB5"].youngs_modulus(680.15) * 22e-6 * 2 / (1 - 0.3)
    assert np.median(free.von_mises()) == pytest.approx(at_face, rel=0.02)


@pytest.mark.parametrize(
    ("settings", "points"),
    [
        ({}, 3),
        ({"quench.shape": True}, 9),
        ({"geometry.thickness": "4 mm"}, 9),
        ({"geometry.thickness": "4 mm", "press.section_points": 5}, 5),
    ],
)
def test_a_plate_or_a_case_that_asks_for_the_shape_gets_the_fine_section(settings, points):
    assert CaseFile.read("hat-section", settings).model().press.section_points == points


def test_asking_for_the_shape_chooses_the_press_that_gives_it_or_says_why_not():
    block = {"quench.shape": True, "geometry.size": ["20 mm", "20 mm"], "solver.refine": 0.3}
    assert CaseFile.read("flat-1d", block).model().press.model == "viscoplastic"
    with pytest.raises(InputError, match=r"quench.shape: .*1-D"):
        CaseFile.read("flat-1d", {"quench.shape": True}).model()
    with pytest.raises(InputError, match=r"quench.shape: .*viscoplastic"):
        CaseFile.read("flat-1d", block | {"press.model": "uniform"}).model()


def test_a_hat_that_never_yielded_only_shrinks():
    model = CaseFile.read("hat-section", {"press.model": "viscoplastic"}).model()
    laminate = laminate_of(model.mesh, model.blanks[0])
    cells = SheetCells.of(laminate, model.press.section_points)
    at_rest = Sheet(cells, model.bodies[laminate.body], True, False).at_rest()
    shape = cold_shape(model, [laminate], at_rest, model.first_temperature, None)
    kelvin = np.linspace(298.15, 753.15)
    assert shape.shrinkage == pytest.approx(
        np.trapezoid(MATERIALS["AA7075"].expansion(kelvin), kelvin), rel=0.01
    )
    assert np.abs(shape.distortion).max() < 0.01 * np.abs(shape.deviation).max()


def test_a_run_under_the_viscoplastic_press_gives_the_shape():
    blank = {"material": "22MnB5", "temperature": "900 degC"}
    settings = {
        "quench.shape": True,
        "bodies.blank": blank,
        "stages.quench.duration": "4 s",
    }
    solver = {"refine": 0.3, "tolerance": "5 K", "auto_refine": False}
    result = cases.bundled("hat-section", settings | {"solver": solver})
    shape = result.summary["shape"]
    assert np.abs(result.blank.deviation_m).max() == shape["deviation_m"] < 1e-3
    assert 0 < shape["residual_stress_Pa"] < 1.1e9 and "Springback" in str(result)
    assert shape["resolved"] and "Its residual stress is up to" in str(result)
    assert result.summary["energy_error"] < 1e-6
