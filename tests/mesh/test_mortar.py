"""The mortar on flat faces whose meshes do not match, where its integrals are known exactly."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coupling.mesh.mesh import from_parts
from coupling.mesh.mortar import Mortar
from coupling.mesh.overlap import find_overlap
from coupling.mesh.simplices import grid

CELLS = st.integers(1, 5)
pairs = given(dimension=st.sampled_from([2, 3]), a=CELLS, b=CELLS, seed=st.integers(0, 999))


def turned_blocks(dimension, a, b, seed):
    """Two unit blocks, one on the other, turned at random. The normal leads from A to B."""
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.normal(size=(dimension, dimension)))[0]

    def block(cells, bottom):
        across = [np.linspace(0, 1, cells + 1) ** random.uniform(0.7, 1.4) for _ in turn[1:]]
        points, simplices = grid(*across, np.array([bottom, bottom + 1.0]))
        return points @ turn, simplices

    mesh = from_parts({"a": block(a, -1), "b": block(b, 0)})
    overlap = find_overlap(mesh, mesh.outside_of("a"), mesh.outside_of("b"), 1e-6)
    return mesh, Mortar(overlap), turn, random


def opening(mortar):
    """From the nodes' displacements to the widening of each mean gap."""
    overlap = mortar.overlap
    jump = (overlap.trace_b - overlap.trace_a).toarray()
    return mortar.mean @ (jump[:, :, None] * overlap.normal[:, None]).reshape(len(jump), -1)


@settings(max_examples=15)
@pairs
def test_each_sides_shape_functions_are_integrated_exactly(dimension, a, b, seed):
    mesh, mortar, turn, _ = turned_blocks(dimension, a, b, seed)
    overlap = mortar.overlap
    touching = np.abs(mesh.points[mesh.facets] @ turn[-1]).max(axis=1) < 1e-9
    shares = (mesh.facet_sizes * touching / dimension).repeat(dimension)
    exact = np.bincount(mesh.facets.ravel(), shares, len(mesh.points))
    assert (overlap.trace_a + overlap.trace_b).T @ overlap.weight == pytest.approx(exact, abs=1e-8)
    assert mortar.area == pytest.approx(exact[mortar.nodes], abs=1e-8)
    assert len(mortar.nodes) == (max(a, b) + 1) ** (dimension - 1)


@settings(max_examples=15)
@pairs
def test_only_a_parting_along_the_normal_opens_the_gap(dimension, a, b, seed):
    mesh, mortar, turn, random = turned_blocks(dimension, a, b, seed)
    together = mesh.points @ random.normal(size=turn.shape) + random.normal(size=dimension)
    shift = random.normal(size=dimension)
    moved = together + np.outer(mesh.node_body == 1, shift)
    assert opening(mortar) @ moved.ravel() == pytest.approx(shift @ turn[-1], abs=1e-7)


@settings(max_examples=15)
@pairs
def test_any_pressure_pushes_both_bodies_alike(dimension, a, b, seed):
    mesh, mortar, turn, random = turned_blocks(dimension, a, b, seed)
    force = random.uniform(size=len(mortar.nodes)) * mortar.area
    nodal = (opening(mortar).T @ force).reshape(-1, dimension)
    assert nodal[mesh.node_body == 1].sum(axis=0) == pytest.approx(force.sum() * turn[-1], abs=1e-8)
    assert nodal.sum(axis=0) == pytest.approx(0, abs=1e-8)
    assert mesh.points.T @ nodal == pytest.approx(0, abs=1e-7)  # so there is no moment either
    pressure = mortar.hats[0] @ (force / mortar.area)
    assert mortar.overlap.weight @ pressure == pytest.approx(force.sum())
