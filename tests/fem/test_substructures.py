"""The dissection of the mechanics among ranks, and their common factor, against dense algebra."""

import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array, random_array
from scipy.spatial import KDTree

from coupling.errors import SolverError
from coupling.fem.mechanics.dissection import _cover, dissected


def system(seed, size):
    """Random blocks and constant entries, which each join a few neighbours and the last unknown."""
    rng = np.random.default_rng(seed)
    position = rng.random((size, 2)) * (5, 1)
    near = KDTree(position).query(position, 3)[1]

    def operator(width):
        matrix = np.zeros((size, width, size))
        for block, unknowns in enumerate(near):
            matrix[block][:, [*unknowns, size - 1]] = rng.normal(size=(width, 4))
        return csr_array(matrix.reshape(-1, size))

    root = operator(1)
    return csr_array(root.T @ root), operator(2), position


def rows_of(operator, part):
    return operator[(2 * part.blocks[0][:, None] + [0, 1]).ravel()][:, part.unknowns]


@pytest.mark.parametrize(("size", "ranks"), [(300, 2), (300, 3), (300, 8), (4, 7)])
def test_the_subdomains_add_up_to_the_whole_and_share_only_their_borders(size, ranks):
    constant, operator, position = system(ranks, size)
    parts = dissected(constant, [(operator, 2)], position, np.array([size - 1]), ranks)
    total, holders, owners = np.zeros((size, size)), np.zeros(size), np.zeros(size)
    for part in parts:
        own = rows_of(operator, part)
        total[np.ix_(part.unknowns, part.unknowns)] += (part.constant + own.T @ own).toarray()
        holders[part.unknowns] += 1
        owners[part.unknowns] += part.owned
    assert total == pytest.approx((constant + operator.T @ operator).toarray())
    assert (owners == 1).all()
    for part in parts:
        inner = len(part.unknowns) - len(part.border.unknowns)
        assert (holders[part.unknowns[:inner]] == 1).all()
        assert (holders[part.unknowns[inner:]] > 1).all()
    if size > ranks:
        assert (holders > 1).sum() < 12 * (ranks - 1)
        assert max(len(part.unknowns) for part in parts) < 1.6 * size / ranks


@pytest.mark.parametrize("seed", range(20))
def test_a_separator_is_as_small_as_any(seed):
    edges = random_array((6, 7), density=0.2, rng=np.random.default_rng(seed)).toarray() > 0
    rows, columns = _cover(csr_array(edges))
    assert not edges[~rows][:, ~columns].any()
    choices = map(np.array, product([False, True], repeat=6))
    fewest = min(chosen.sum() + edges[~chosen].any(axis=0).sum() for chosen in choices)
    assert rows.sum() + columns.sum() == fewest


def solve_together(comm, size):
    from coupling.fem.mechanics.stiffness import BlockOperator, Stiffness
    from coupling.fem.ranks import Ranks

    constant, operator, position = system(comm.size, size)
    parts = dissected(constant, [(operator, 2)], position, np.array([size - 1]), comm.size)
    part = parts[comm.rank]
    operators = [BlockOperator(rows_of(operator, part), 2)]
    stiffness = Stiffness(part.constant, operators, part.border, Ranks(comm))
    tangents = np.tile(np.eye(2), (len(part.blocks[0]), 1, 1))
    stiffness.factorise([tangents])
    forces = np.random.default_rng(0).normal(size=size)
    exact = np.linalg.solve((constant + operator.T @ operator).toarray(), forces)
    solved = stiffness.factor.solve(forces[part.unknowns] * part.owned)
    assert solved == pytest.approx(exact[part.unknowns], abs=1e-4 * np.abs(exact).max())

    # All ranks must hear of a pivot that one of them finds negative, inside or on a border.
    for rank in range(comm.size):
        if len(parts[rank].blocks[0]):
            with pytest.raises(SolverError, match="not held"):
                stiffness.factorise([tangents * (-1e3 if rank == comm.rank else 1)])
    last = stiffness._diagonal[-1]
    stiffness._constant_entries[last] -= 1e9 * (comm.rank == 0)
    with pytest.raises(SolverError, match="not held"):
        stiffness.factorise([tangents])


def test_the_common_factor_solves_the_whole_on_two_to_five_ranks():
    command = ["mpiexec", "-n", "5", sys.executable, "-m", "mpi4py", __file__]
    subprocess.run(command, timeout=200, check=True)


if __name__ == "__main__":
    from mpi4py import MPI

    for count, size in product(range(2, 6), (4, 300)):
        takes_part = MPI.COMM_WORLD.rank < count
        comm = MPI.COMM_WORLD.Split(takes_part)
        if takes_part:
            solve_together(comm, size)
