"""The discretisations behind the contest's problems: graphs, finite volumes and finite elements."""

import subprocess
import tempfile
from pathlib import Path

import meshio
import numpy as np
import skfem
from scipy import sparse

POISSON_RATIO = 0.3
SHEAR_MODULUS = 1 / (2 + 2 * POISSON_RATIO)
LAME_LAMBDA = 2 * SHEAR_MODULUS * POISSON_RATIO / (1 - 2 * POISSON_RATIO)

# Elements are assembled in batches of about this many matrix entries, which bounds the memory.
BATCH_ENTRIES = 20_000_000

BRACKET = """SetFactory("OpenCASCADE");
Box(1) = {{0, 0, 0, 4, 2, 1}};
Cylinder(2) = {{1.5, 1, -1, 0, 0, 3, {bore}}};
Sphere(3) = {{4, 2, 1, {notch}}};
BooleanDifference{{ Volume{{1}}; Delete; }}{{ Volume{{2, 3}}; Delete; }}
Mesh.MeshSizeMax = {spacing};
"""


def restrict(matrix, keep: np.ndarray) -> sparse.csr_matrix:
    """The rows and columns where the mask is true. The others have the value zero."""
    return sparse.csr_matrix(matrix)[keep][:, keep]


def graph_laplacian(weights) -> sparse.csr_matrix:
    """An edge that is given in both directions takes the larger weight."""
    adjacency = weights.tocsr().maximum(weights.T.tocsr())
    return sparse.diags(adjacency @ np.ones(adjacency.shape[0])) - adjacency


def grid_edges(shape: tuple, axis: int) -> tuple:
    """The cells before and after each inner face across an axis."""
    cells = np.arange(np.prod(shape)).reshape(shape)
    return np.delete(cells, -1, axis).ravel(), np.delete(cells, 0, axis).ravel()


def finite_volumes(*conductivities: np.ndarray) -> sparse.csr_matrix:
    """Two-point fluxes, with a conductivity for each axis. The walls are half a cell away and have the value zero."""
    shape, count = conductivities[0].shape, conductivities[0].size
    faces, walls = sparse.csr_matrix((count, count)), np.zeros(shape)
    for axis, k in enumerate(conductivities):
        before, after = grid_edges(shape, axis)
        harmonic = 2 / (1 / k.ravel()[before] + 1 / k.ravel()[after])
        faces += sparse.csr_matrix((harmonic, (before, after)), (count, count))
        for end in (0, -1):
            walls.swapaxes(0, axis)[end] += 2 * k.swapaxes(0, axis)[end]
    return graph_laplacian(faces) + sparse.diags(walls.ravel())


def bracket(nodes: float, bore: float, notch: float) -> skfem.MeshTet:
    """Gmsh's tetrahedra, in Gmsh's order, of a 4 x 2 x 1 block without a cylinder and a ball around one corner."""
    with tempfile.TemporaryDirectory() as scratch:
        geometry, result = Path(scratch, "bracket.geo"), Path(scratch, "bracket.msh")
        geometry.write_text(BRACKET.format(bore=bore, notch=notch, spacing=(6.2 / nodes) ** (1 / 3)))
        subprocess.run(["gmsh", geometry, "-o", result, *"-3 -algo hxt -nt 1 -bin -v 0".split()], check=True)
        made = meshio.read(result, "gmsh")
    return skfem.MeshTet(np.ascontiguousarray(made.points.T), np.ascontiguousarray(made.get_cells_type("tetra").T))


class Space:
    """Lagrange elements on a mesh, with a quadrature rule of a given degree."""

    def __init__(self, mesh: skfem.Mesh, element: skfem.Element, degree: int):
        self.mesh, self.element, self.degree = mesh, element, degree
        self.dofs = skfem.assembly.Dofs(mesh, element)
        self.points = skfem.Basis(mesh, element, elements=np.array([0]), dofs=self.dofs).doflocs

    def diffusion(self, tensor: np.ndarray, reaction: float = 0) -> sparse.csr_matrix:
        """The matrix of -div(tensor grad u) + reaction u."""

        def local(values, gradients, weights, _):
            stiffness = np.einsum("eq,eqia,eqja->eij", weights, gradients @ tensor, gradients, optimize=True)
            return stiffness + reaction * (weights[:, None] * values.swapaxes(1, 2)) @ values

        return self._assemble(local, 1)

    def elasticity(self, young: np.ndarray | None = None) -> sparse.csr_matrix:
        """The stiffness matrix, with the unknowns of a node together. Young's modulus is 1, or given by element."""
        dimension = self.mesh.dim()

        def local(_, gradients, weights, elements):
            weights = weights if young is None else weights * young[elements, None]
            pairs = np.einsum("eq,eqia,eqjb->eiajb", weights, gradients, gradients, optimize=True)
            laplacian = np.einsum("eicjc,ab->eiajb", pairs, np.eye(dimension))
            return LAME_LAMBDA * pairs + SHEAR_MODULUS * (pairs.swapaxes(2, 4) + laplacian)

        return self._assemble(local, dimension)

    def rigid_body_modes(self) -> np.ndarray:
        dimension, nodes = self.points.shape
        planes = [(a, b) for a in range(dimension) for b in range(a)]
        modes = np.zeros((dimension + len(planes), nodes, dimension))
        modes[:dimension] = np.eye(dimension)[:, None]
        for rotation, (a, b) in zip(modes[dimension:], planes):
            rotation[:, a], rotation[:, b] = self.points[b], -self.points[a]
        return modes.reshape(len(modes), -1)

    def _assemble(self, local, block_size: int) -> sparse.csr_matrix:
        width, size = block_size * len(self.dofs.element_dofs), block_size * self.dofs.N
        total = sparse.csr_matrix((size, size))
        count = self.mesh.nelements
        for elements in np.array_split(np.arange(count), 1 + count * width**2 // BATCH_ENTRIES):
            basis = skfem.Basis(
                self.mesh, self.element, intorder=self.degree, elements=elements, dofs=self.dofs, disable_doflocs=True
            )
            # The indices are: element, quadrature point, shape function, and for gradients the axis.
            values = np.stack([np.asarray(shape[0]) for shape in basis.basis], axis=2)
            gradients = np.stack([np.moveaxis(shape[0].grad, 0, 2) for shape in basis.basis], axis=2)
            nodes = basis.element_dofs.T[:, :, None]
            unknowns = (block_size * nodes + np.arange(block_size)).astype(np.int32).reshape(-1, width)
            where = unknowns.repeat(width, axis=1).ravel(), np.tile(unknowns, width).ravel()
            total += sparse.csr_matrix((local(values, gradients, basis.dx, elements).ravel(), where), (size, size))
        return total
