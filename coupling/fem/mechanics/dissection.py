"""Nested dissection of the mechanics among MPI ranks: which substructure gets each of the terms.

The ranks are halved again and again, and the unknowns with them, by a plane across their longest
extent. The fewest unknowns that cover all couplings across that plane are its separator.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, kron
from scipy.sparse.csgraph import maximum_bipartite_matching

from coupling.arrays import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Border:
    """The unknowns that a substructure shares with others. They are its last."""

    unknowns: Indices
    """In the numbering of the whole."""
    sharers: Indices
    """For each, the lowest and the highest rank that has it."""
    stiffness: Array
    """A diagonal that bounds the whole constant matrix from above."""


@dataclass(frozen=True, eq=False)
class Subdomain:
    unknowns: Indices
    owned: Mask
    """Each unknown is owned by one of the subdomains that have it."""
    border: Border
    constant: csr_array
    """Its share of the entries."""
    blocks: list[Indices]
    """Of each operator."""


def middle_of(low: int, high: int) -> int:
    """The first rank in the upper half of `range(low, high)`."""
    return (low + high + 1) // 2


def dissected(
    constant: csr_array,
    operators: Sequence[tuple[csr_array, int]],
    position: Array,
    everywhere: Indices,
    ranks: int,
) -> list[Subdomain]:
    """`operators` come with the widths of their blocks, and `position` is that of each unknown.
    Every subdomain has the unknowns that are `everywhere`."""
    depends = [_depends(*operator) for operator in operators]
    graph = csr_array(sum((d.T @ d for d in depends), constant.astype(bool)))
    home, depth = np.zeros(len(position), int), np.full(len(position), ranks)
    depth[everywhere] = -1

    def halve(unknowns: Indices, low: int, high: int, level: int) -> None:
        home[unknowns] = low
        if high - low == 1 or not len(unknowns):
            return
        middle = middle_of(low, high)
        halves = _halves(graph, position, unknowns, (middle - low) / (high - low))
        lower, upper = (half[depth[half] == ranks] for half in halves)
        for half, covers in zip((lower, upper), _cover(graph[lower][:, upper]), strict=True):
            depth[half[covers]] = level
        halve(halves[0], low, middle, level + 1)
        halve(halves[1], middle, high, level + 1)

    halve(np.flatnonzero(depth > 0), 0, ranks, 0)
    # A term goes with that of its unknowns which is separated last, if at all.
    claim = (depth + 1) * ranks + home + 1
    block_rank = [(d.multiply(claim).max(axis=1).toarray().clip(1) - 1) % ranks for d in depends]
    entries = constant.tocoo()
    entry_rank = (np.maximum(claim[entries.row], claim[entries.col]) - 1) % ranks

    has = home == np.arange(ranks)[:, None]
    has[:, everywhere] = has[entry_rank, entries.row] = True
    for pattern, rank in zip(depends, block_rank, strict=True):
        has[rank.repeat(np.diff(pattern.indptr)), pattern.indices] = True
    sharers = np.column_stack([has.argmax(axis=0), ranks - 1 - has[::-1].argmax(axis=0)])
    shared, bound = sharers[:, 0] < sharers[:, 1], abs(constant).sum(axis=1)

    def subdomain(rank: int) -> Subdomain:
        border, ours = np.flatnonzero(has[rank] & shared), entry_rank == rank
        unknowns = np.append(np.flatnonzero(has[rank] & ~shared), border)
        share = csr_array((entries.data[ours], (entries.row[ours], entries.col[ours])), graph.shape)
        return Subdomain(
            unknowns,
            home[unknowns] == rank,
            Border(border, sharers[border], bound[border]),
            share[unknowns][:, unknowns].sorted_indices(),
            [np.flatnonzero(of_block == rank) for of_block in block_rank],
        )

    return list(map(subdomain, range(ranks)))


def _depends(operator: csr_array, width: int) -> csr_array:
    """By block and unknown."""
    rows = kron(eye_array(operator.shape[0] // width), np.ones((1, width)), "csr")
    return csr_array(rows @ abs(operator)).astype(bool)


def _halves(graph: csr_array, position: Array, unknowns: Indices, share: float) -> list[Indices]:
    """The first has this share of the unknowns' couplings."""
    points = position[unknowns] - position[unknowns].mean(axis=0)
    along = points[:, points.std(axis=0).argmax()]
    unknowns = unknowns[np.argsort(along, kind="stable")]
    work = np.cumsum(np.diff(graph.indptr)[unknowns])
    return np.split(unknowns, [np.searchsorted(work, share * work[-1], "right")])


def _cover(edges: csr_array) -> tuple[Mask, Mask]:
    """The fewest rows and columns that hold all entries, by König's theorem."""
    rows, columns = np.ones(edges.shape[0], bool), np.zeros(edges.shape[1], bool)
    if not edges.nnz:
        return ~rows, columns
    partner = maximum_bipartite_matching(edges, "row")
    rows[partner[partner >= 0]] = False
    while ((reached := edges.T @ rows) != columns).any():
        columns = reached
        rows[partner[columns]] = True
    return ~rows, columns
