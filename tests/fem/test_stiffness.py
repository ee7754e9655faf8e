"""The mechanics' compiled loops against dense algebra, and the tools' stiffness against Hooke."""

import meshes
import numpy as np
import presses
import pytest
from scipy.sparse import csr_array, diags_array, eye_array, kron, random_array, triu

from coupling.errors import SolverError
from coupling.fem.mechanics import cholesky
from coupling.fem.mechanics.elasticity import elastic_body
from coupling.fem.mechanics.stiffness import BlockOperator, Stiffness
from coupling.mesh.coarse_mesh import whole_body
from coupling.press.bodies import bodies_of


@pytest.mark.parametrize("seed", range(6))
def test_products_and_solves_are_those_of_the_assembled_matrix(seed):
    rng, size = np.random.default_rng(seed), 40
    root = random_array((size, size), density=0.05, rng=rng)
    constant = csr_array(root @ root.T + eye_array(size))
    widths = 1, 2, 3, 13
    matrices = [csr_array(random_array((7 * w, size), density=0.1, rng=rng)) for w in widths]
    roots = [rng.normal(size=(7, w, w)) for w in widths]
    stiffness = Stiffness(constant, list(map(BlockOperator, matrices, widths)))

    def dense(blocks):
        pairs = zip((m.toarray().reshape(7, -1, size) for m in matrices), blocks, strict=True)
        return constant + sum(np.einsum("bik,bij,bjl->kl", b, s, b) for b, s in pairs)

    x, tangents = rng.normal(size=size), [r @ r.swapaxes(1, 2) for r in roots]
    assert stiffness.times(roots, x) == pytest.approx(dense(roots) @ x)
    for operator, matrix in zip(stiffness.operators, matrices, strict=True):
        assert operator(x).ravel() == pytest.approx(matrix @ x)
    stiffness.factorise(tangents)
    assert stiffness.factor.solve(dense(tangents) @ x) == pytest.approx(x, abs=1e-4)


def factor_of(matrix):
    lower = triu(matrix, format="csr")
    factor = cholesky.Cholesky(lower.indptr, lower.indices, lower.data)
    factor.factorise()
    return factor


def test_a_large_factor_gives_the_same_on_one_thread_and_on_two(monkeypatch):
    line, one = diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(24, 24)), eye_array(24)
    plane = kron(line, one) + kron(one, line)
    laplacian = csr_array(kron(plane, one) + kron(eye_array(24**2), line))
    x, solved = np.random.default_rng(0).normal(size=24**3), []
    for count in 1, 2:
        monkeypatch.setattr(cholesky, "threads", lambda count=count: count)
        factor = factor_of(laplacian)
        assert factor.entries > cholesky._THREADS_FROM
        solved.append(factor.solve(laplacian @ x))
        assert solved[-1] == pytest.approx(x, abs=1e-4)
    assert solved[0] == pytest.approx(solved[1], abs=1e-6)


def test_a_matrix_that_is_not_positive_is_refused():
    with pytest.raises(SolverError, match="not held"):
        factor_of(csr_array([[1.0, 2], [2, 1]]))


def tool_of(kind):
    if kind == "3-D":
        settings = {"solver.refine": 0.6, "press.model": "viscoplastic"}
        model = presses.model_of("flat-quench", settings)
        coarse = next(m for m in bodies_of(model, True).meshes if hasattr(m, "prolongation"))
        assert len(coarse.nodes) < len(coarse.body_nodes)
        return coarse
    levels = {"blank": (0, 2), "lower": (-5, 0), "upper": (2, 7)}
    outline = {body: presses.box(0, 40, *level) for body, level in levels.items()}
    geometry = {"kind": "file", "path": meshes.polygons("strip.msh", **outline), "unit": "mm"}
    geometry |= {"axisymmetric": True} if kind == "axisymmetric" else {"depth": "0.3 m"}
    model = presses.model_of(presses.between_dies(geometry, {"force": "1 kN"}))
    return whole_body(model.mesh, 1)


@pytest.mark.parametrize("kind", ["plane", "axisymmetric", "3-D"])
def test_a_tool_stores_hookes_energy_and_expands_freely(kind):
    coarse = tool_of(kind)
    tool = elastic_body(coarse, 200e9, 0.3)
    dimension = coarse.mesh.dimension
    gradient = np.random.default_rng(1).normal(size=(dimension, dimension))
    strain = np.zeros((3, 3))
    if kind == "axisymmetric":
        gradient[0, 1], strain[2, 2] = 0, gradient[0, 0]
    strain[:dimension, :dimension] = (gradient + gradient.T) / 2
    density = (
        tool.thermal_load.lame * np.trace(strain) ** 2
        + 2 * tool.thermal_load.shear * (strain**2).sum()
    )
    moved, volume = (coarse.points @ gradient.T).ravel(), coarse.mesh.body_volumes[coarse.body]
    assert moved @ tool.stiffness @ moved == pytest.approx(density * volume, rel=1e-9)
    load = tool.thermal_load(np.full(len(coarse.body_nodes), 1e-3))
    free = tool.stiffness @ (1e-3 * coarse.points).ravel()
    assert free == pytest.approx(load, abs=1e-9 * np.abs(load).max())
