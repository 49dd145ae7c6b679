"""Writes the peer's copy of a problem: python reorder.py SOURCE.csr TARGET.csr

PETSc gives each rank a range of rows, so it needs a local numbering. The copy has its nodes in reverse Cuthill-McKee
order if that halves the mean distance from a row's first entry to the diagonal. Otherwise it is a link to the source.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

import raw


def profile(graph: sparse.csr_matrix, position: np.ndarray) -> int:
    leftmost = np.minimum.reduceat(position[graph.indices], graph.indptr[:-1])
    return np.maximum(position - leftmost, 0).sum()


def main() -> None:
    source, target = map(Path, sys.argv[1:])
    problem = raw.read(source)
    size = problem.block_size
    matrix = sparse.csr_matrix((np.array(problem.values), np.array(problem.columns), np.array(problem.starts)))
    graph = matrix if size == 1 else matrix[::size, ::size]
    nodes = reverse_cuthill_mckee(graph, symmetric_mode=True)
    if 2 * profile(graph, np.argsort(nodes)) < profile(graph, np.arange(len(nodes))):
        rows = np.arange(matrix.shape[0]).reshape(-1, size)[nodes].ravel()
        raw.write(target, matrix[rows][:, rows], size, problem.modes[:, rows])
        return
    for suffix in [".modes", ".csr"] if len(problem.modes) else [".csr"]:
        target.with_suffix(suffix).unlink(missing_ok=True)
        target.with_suffix(suffix).hardlink_to(source.with_suffix(suffix))


main()
