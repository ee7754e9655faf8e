"""Linear elements on one DOLFINx mesh of all the bodies, spread over the MPI ranks."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc
from scipy.sparse import csr_array

from coupling.arrays import Array, Indices
from coupling.fem.algebra import Layout
from coupling.fem.domain import Domain
from coupling.fem.first_run import compile_what_is_missing
from coupling.fem.halo import Gather
from coupling.fem.partition import Partition
from coupling.fem.ranks import Ranks
from coupling.mesh.mesh import Mesh


class Space:
    """The linear finite elements. A field is an array of this rank's values, at `nodes`.

    Only the first rank reads the mesh's arrays. A method that takes a function calls it there, and
    gives each rank its part, so all ranks must call that method together.
    """

    def __init__(self, mesh: Mesh, comm: MPI.Intracomm) -> None:
        self.mesh, self.ranks = mesh, Ranks(comm)
        self.ranks.only_first(compile_what_is_missing)
        self.nodes = self.dealt(lambda nodes: nodes)
        self.size, self.layout = len(self.nodes), Layout(self.nodes, len(mesh.points))
        self.body = self.local(lambda: mesh.node_body)
        self._spare_domain: Domain | None = None

    @cached_property
    def partition(self) -> Partition:
        """It is for the first rank alone."""
        return Partition.of(self.mesh, self.ranks.comm.size)

    def dealt[T](self, part: Callable[[Indices], T]) -> T:
        """What the first rank makes of this rank's nodes."""
        return self.ranks.dealt(lambda: list(map(part, self.partition.nodes_by_rank)))

    def local[T: np.ndarray | csr_array](self, whole: Callable[[], T]) -> T:
        """This rank's rows of an array or a matrix with a row for each of the mesh's nodes."""
        made: Any = self.ranks.only_first(whole)
        return self.dealt(lambda nodes: made[nodes])

    def located(self, nodes: Callable[[], Indices]) -> tuple[Indices, Indices]:
        """Which of some nodes of the mesh this rank has, and its unknowns for them."""

        def parts() -> list[tuple[Indices, Indices]]:
            dofs = self.partition.dof_of_node[nodes()].astype(int)
            return [
                (here := np.flatnonzero((dofs >= first) & (dofs < end)), dofs[here] - first)
                for first, end in pairwise(self.partition.starts)
            ]

        return self.ranks.dealt(parts)

    def at(self, nodes: Indices) -> Gather:
        """What takes a field's values at any nodes of the mesh. Each rank names its own."""
        asked = self.ranks.comm.gather(nodes) or []
        dofs = self.ranks.dealt(lambda: [self.partition.dof_of_node[some] for some in asked])
        return Gather(self.size, dofs, self.ranks)

    def whole(self, field: Array) -> Array:
        """On the first rank all the values, in the order of the mesh's nodes. Elsewhere none."""
        values = self.ranks.gathered(field)
        return values[self.partition.dof_of_node] if self.ranks.leads else values

    def by_dof(self, by_node: csr_array) -> csr_array:
        """A matrix whose columns are the mesh's nodes, with the global unknowns as columns. It is
        for the first rank alone."""
        entries = by_node.data, self.partition.dof_of_node[by_node.indices], by_node.indptr
        return csr_array(entries, shape=by_node.shape).sorted_indices()

    @cached_property
    def of_body(self) -> list[Indices]:
        """This rank's unknowns in each body."""
        return [np.flatnonzero(self.body == body) for body in range(len(self.mesh.bodies))]

    @cached_property
    def volume(self) -> Array:
        """The lumped mass matrix: the volume that each node stands for."""
        domain = self._spare_domain = self._domain()  # the stiffness is assembled next
        return domain.vector("volume")

    def stiffness(self) -> csr_array:
        """This rank's rows of ∫ ∇u·∇v, for unit conductivity."""
        assembled = self._assembled_stiffness()
        starts, columns, values = assembled.getValuesCSR()
        diagonal = assembled.getDiagonal().array.copy()
        assembled.destroy()
        # Right angles give entries that are zero but for rounding: half of them in a layered mesh.
        values[np.abs(values) < np.repeat(1e-13 * diagonal, np.diff(starts))] = 0
        rows = csr_array((values, columns, starts), shape=(self.size, len(self.mesh.points)))
        rows.eliminate_zeros()
        if self.ranks.alone and self.mesh.dimension < 3:
            # An entry may be dropped from just one of its two rows, and the direct solver's
            # nested dissection never ends on a pattern that is not symmetric.
            return csr_array((rows + rows.T) / 2).sorted_indices()
        return rows

    def _assembled_stiffness(self) -> PETSc.Mat:
        domain, self._spare_domain = self._spare_domain or self._domain(), None
        return domain.matrix("stiffness")

    def _domain(self) -> Domain:
        piece = self.ranks.dealt(lambda: self.partition.pieces(self.mesh))
        return Domain(self.mesh, piece, self.ranks.comm)
