import numpy as np
import pytest

from coupling.mesh import simplices
from coupling.mesh.locate import holds
from coupling.mesh.mesh import from_parts


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_turned_box_holds_just_the_points_that_are_in_it(dimension):
    rng = np.random.default_rng(dimension)
    turn = np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]
    points, cells = simplices.grid(*[np.linspace(0, 1, 6)] * dimension)
    parts = {"box": (points @ turn, cells), "other": ((points + 1.1) @ turn, cells)}
    mesh = from_parts(parts, 1.0) if dimension == 2 else from_parts(parts)
    asked = np.vstack([rng.uniform(-0.2, 1.3, (40, dimension)), points[[0, 7, -1]]])
    inside = ((asked >= 0) & (asked <= 1)).all(axis=1)
    assert 10 < inside.sum() < 35
    assert holds(mesh, 0, asked @ turn) == inside.tolist()
