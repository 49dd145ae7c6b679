"""SciPy's lobpcg under PyAMG's smoothed aggregation, and a check of its eigenvectors and of Coarsen's.

Usage: scipy_lobpcg.py STIFFNESS.csr MASS.csr VECTORS TOLERANCE
VECTORS holds Coarsen's eigenvectors as float64, one after another. The output has a line of figures for each side.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pyamg
import scipy
from scipy.sparse.linalg import lobpcg

sys.path.insert(0, str(Path(__file__).parent.parent / "contest"))
import raw


def matrix(path):
    problem = raw.read(Path(path))
    return scipy.sparse.csr_array((np.array(problem.values), np.array(problem.columns), np.array(problem.starts)))


def measure(x):
    """The Rayleigh quotients, the largest residual relative to them, and the distance from M-orthonormality."""
    ax, mx = a @ x, m @ x
    values = (x * ax).sum(0) / (x * mx).sum(0)
    residuals = np.linalg.norm((ax - mx * values) / np.sqrt(m.diagonal())[:, None], axis=0) / values
    return np.sort(values), residuals.max(), np.abs(x.T @ mx - np.eye(x.shape[1])).max()


a, m, tolerance = matrix(sys.argv[1]), matrix(sys.argv[2]), float(sys.argv[4])
ours = np.fromfile(sys.argv[3]).reshape(-1, a.shape[0]).T
our_values, *our_errors = measure(ours)

# SciPy has one absolute tolerance for all pairs. It gets that of the highest, which is the loosest.
absolute = tolerance * our_values[-1] * np.sqrt(m.diagonal().mean())
np.random.seed(0)
start = np.random.standard_normal(ours.shape)
begun = time.perf_counter()
cycle = pyamg.smoothed_aggregation_solver(a).aspreconditioner()
ready = time.perf_counter()
_, theirs, history = lobpcg(
    a, start, B=m, M=cycle, tol=absolute, maxiter=200, largest=False, retResidualNormsHistory=True
)
ended = time.perf_counter()

their_values, *their_errors = measure(theirs)
print(f"SciPy {scipy.__version__}, PyAMG {pyamg.__version__}")
print(*our_errors)
print(ready - begun, ended - ready, len(history) - 2, *their_errors, np.abs(their_values / our_values - 1).max())
