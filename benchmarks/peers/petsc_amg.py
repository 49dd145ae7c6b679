"""Times PETSc's CG with GAMG or hypre's BoomerAMG on a raw CSR file, and prints one line of JSON.

Usage: mpirun -n 2 /usr/bin/python3 petsc_amg.py FILE CONFIGURATION natural|rcm TOLERANCE RUNS
The clock runs from an assembled, distributed matrix to the solution for b = 1. Reordering is not timed.
"""

import ctypes
import glob
import json
import os
import sys
import time

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

# Debian installs petsc4py inside PETSc's own folder.
sys.path += glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages")
from petsc4py import PETSc  # noqa: E402

TUNED = {
    "pc_type": "hypre",
    "pc_hypre_boomeramg_coarsen_type": "HMIS",
    "pc_hypre_boomeramg_interp_type": "ext+i",
    "pc_hypre_boomeramg_P_max": 4,
    "pc_hypre_boomeramg_no_CF": True,
    "pc_hypre_boomeramg_relax_type_down": "SOR/Jacobi",
    "pc_hypre_boomeramg_relax_type_up": "backward-SOR/Jacobi",
}
CONFIGURATIONS = {
    "gamg": {"pc_type": "gamg"},
    "boomeramg": {"pc_type": "hypre"},
    "hmis": TUNED,
    "aggressive": {**TUNED, "pc_hypre_boomeramg_agg_nl": 1},
}


def read(path: str, ordering: str) -> PETSc.Mat:
    rows, entries = (int(size) for size in np.fromfile(path, np.int32, 2))
    starts = np.fromfile(path, np.int32, rows + 1, offset=8)
    columns = np.fromfile(path, np.int32, entries, offset=12 + 4 * rows)
    values = np.fromfile(path, np.float64, entries, offset=12 + 4 * rows + 4 * entries)
    whole = sp.csr_matrix((values, columns, starts))
    if ordering == "rcm":
        order = reverse_cuthill_mckee(whole, symmetric_mode=True)
        whole = whole[order][:, order].sorted_indices()
    rank, ranks = PETSc.COMM_WORLD.rank, PETSc.COMM_WORLD.size
    own = whole[rows * rank // ranks : rows * (rank + 1) // ranks]
    sizes = (own.shape[0], rows)
    matrix = PETSc.Mat().createAIJ((sizes, sizes), csr=(own.indptr, own.indices, own.data))
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    return matrix


def memory(field: str) -> int:
    with open("/proc/self/status", encoding="ascii") as status:
        return next(1024 * int(line.split()[1]) for line in status if line.startswith(field))


def total(value: float) -> float:
    vector = PETSc.Vec().createMPI((1, None))
    vector.array[0] = value
    return vector.sum()


def solve(matrix: PETSc.Mat, tolerance: float) -> dict:
    x, b = matrix.createVecs()
    b.set(1)
    ksp = PETSc.KSP().create()
    ksp.setOperators(matrix)
    ksp.setType("cg")
    ksp.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
    ksp.setTolerances(rtol=tolerance, divtol=1e30, max_it=500)
    ksp.setFromOptions()
    residual = b.duplicate()

    def true_residual() -> float:
        matrix.mult(x, residual)
        residual.aypx(-1, b)
        return residual.norm() / b.norm()

    PETSc.COMM_WORLD.barrier()
    started = time.perf_counter()
    ksp.setUp()
    ready = time.perf_counter()
    ksp.solve(b, x)
    iterations = ksp.its
    # Like Coarsen, the peer may correct a solution whose true residual has drifted from the recursive one.
    for _ in range(2):
        reached = true_residual()
        if reached <= tolerance or ksp.reason <= 0:
            break
        correction = x.duplicate()
        ksp.setTolerances(rtol=max(0.05, 0.5 * tolerance / reached))
        ksp.solve(residual, correction)
        x.axpy(1, correction)
        iterations += ksp.its
    finished = time.perf_counter()
    result = {"Setup": ready - started, "Solve": finished - ready, "Iterations": iterations, "Residual": true_residual()}
    ksp.destroy()
    return result


def main() -> None:
    path, configuration, ordering, tolerance, runs = sys.argv[1:]
    for name, value in CONFIGURATIONS[configuration].items():
        PETSc.Options()[name] = value
    matrix = read(path, ordering)
    # What reading has freed goes back to the system, so that the solver's use of it is counted.
    ctypes.CDLL(None).malloc_trim(0)
    with open("/proc/self/clear_refs", "w", encoding="ascii") as peak:
        peak.write("5")
    before = memory("VmRSS")
    results = [solve(matrix, float(tolerance))]
    added = total(memory("VmHWM") - before)
    results += [solve(matrix, float(tolerance)) for _ in range(int(runs) - 1)]
    best = min(results, key=lambda result: result["Setup"] + result["Solve"])
    best.update(Cold=results[0]["Setup"] + results[0]["Solve"], AddedBytes=added)
    if PETSc.COMM_WORLD.rank == 0:
        os.write(1, (json.dumps(best) + "\n").encode())


main()
