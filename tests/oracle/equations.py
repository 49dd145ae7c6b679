"""Writes equations.csv: scikit-fem's energies, masses and lowest eigenvalues on small distorted meshes.

tests/Core.Tests/Support/Bodies.cs builds the same meshes and equations. Run: python equations.py > equations.csv
"""
import itertools

import numpy as np
import scipy.linalg
import skfem as fem
from skfem.helpers import dot, grad
from skfem.io.meshio import INV_HEX_MAPPING
from skfem.models.elasticity import lame_parameters, linear_elasticity

CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
KUHN = [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)]
SHAPES = {
    "triangle": (2, 6, [(0, 1, 2), (0, 2, 3)], fem.MeshTri, fem.ElementTriP1),
    "quadrilateral": (2, 6, [(0, 1, 2, 3)], fem.MeshQuad, fem.ElementQuad1),
    "tetrahedron": (3, 3, KUHN, fem.MeshTet, fem.ElementTetP1),
    "hexahedron": (3, 3, [INV_HEX_MAPPING[:8]], fem.MeshHex, fem.ElementHex1),
}


def box(d, n, cuts, kind):
    """The unit box, with each coordinate moved by up to a fifth of a cell unless it is 0 or 1."""
    lattice = [index[::-1] for index in itertools.product(range(n + 1), repeat=d)]
    number = {index: node for node, index in enumerate(lattice)}
    points = [[(i + (0.2 * np.sin(1 + 7 * node + 3 * axis) if 0 < i < n else 0)) / n for axis, i in enumerate(index)]
              for node, index in enumerate(lattice)]
    cells = [[number[tuple(i + step for i, step in zip(index, CORNERS[corner]))] for corner in cut]
             for index in lattice if max(index) < n for cut in cuts]
    return kind(np.array(points).T.copy(), np.array(cells).T.copy())


def report(shape, case, k, m, b, x, fixed):
    x = fem.solve(*fem.condense(k, b, x=x, D=fixed))
    k_free, m_free = fem.condense(k, m, D=fixed, expand=False)
    values = scipy.linalg.eigh(k_free.toarray(), m_free.toarray(), eigvals_only=True)[:6]
    free = np.delete(x, fixed)
    print(shape, case, *(f"{v:.14e}" for v in [free @ k_free @ free, free @ m_free @ free, *values]), sep=",")


print("shape,case,energy,mass," + ",".join(f"lambda{i}" for i in range(1, 7)))
for shape, (d, n, cuts, kind, element) in SHAPES.items():
    mesh = box(d, n, cuts, kind)
    left = np.flatnonzero(mesh.p[0] == 0)
    right = mesh.facets_satisfying(lambda x: x[0] > 1 - 1e-9)

    # The stiffness has two Gauss points each way. The other terms are integrated exactly.
    plain, fine = (fem.Basis(mesh, element(), intorder=order) for order in (2, 5))
    side = fem.FacetBasis(mesh, element(), facets=right, intorder=5)
    laplace = fem.BilinearForm(lambda u, v, w: 2 * dot(grad(u), grad(v))).assemble(plain)
    mass = fem.BilinearForm(lambda u, v, w: u * v).assemble(fine)
    reaction = fem.BilinearForm(lambda u, v, w: (3 + 5 * w.x[0]) * u * v).assemble(fine)
    robin = fem.BilinearForm(lambda u, v, w: (1 + w.x[1]) * u * v).assemble(side)
    source = fem.LinearForm(lambda v, w: (1 + w.x[1]) * v).assemble(plain)
    exchange = fem.LinearForm(lambda v, w: (2 - w.x[1]) * v).assemble(side)
    none = np.array([], dtype=int)
    report(shape, "diffusion", laplace, mass, source, mesh.p[1].copy(), left)
    report(shape, "reaction", laplace + reaction, mass, source, mesh.p[1].copy(), left)
    report(shape, "robin", laplace + robin, mass, source + exchange, 0 * source, none)

    vector = fem.ElementVector(element())
    plain, fine = (fem.Basis(mesh, vector, intorder=order) for order in (2, 5))
    side = fem.FacetBasis(mesh, vector, facets=right, intorder=5)
    stiffness = linear_elasticity(*lame_parameters(7, 0.3)).assemble(plain)
    mass = fem.BilinearForm(lambda u, v, w: dot(u, v)).assemble(fine)
    load = (fem.LinearForm(lambda v, w: w.x[1] * v[0] - v[d - 1]).assemble(plain)
            + fem.LinearForm(lambda v, w: v[0] + w.x[1] * v[1]).assemble(side))
    rows = plain.nodal_dofs
    moved = 0 * load
    moved[rows[0]] = 0.1 * mesh.p[1]
    report(shape, "elasticity", stiffness, mass, load, moved, rows[:, left].ravel())
    rollers = np.concatenate([rows[axis, mesh.p[axis] == 0] for axis in range(d)])
    report(shape, "rollers", stiffness, mass, load, 0 * load, rollers)
