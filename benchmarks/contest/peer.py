"""Times PETSc's CG on a raw CSR file: mpiexec -n 2 python peer.py FILE.csr CONFIGURATION MOST_CALLS

It prints "ready" when the clock starts, and then a line of JSON for each call. The clock runs from an assembled,
distributed matrix to the solution for b = 1. The driver decides when there are enough calls, and ends the process.
"""

import ctypes
import glob
import json
import os
import sys
import time
from pathlib import Path

import numpy as np

import raw

# Debian installs petsc4py inside PETSc's own folder.
sys.path += glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages")
from petsc4py import PETSc  # noqa: E402

TOLERANCE = 1e-8
WORLD = PETSc.COMM_WORLD


def boomeramg(**options) -> dict:
    return {"pc_type": "hypre"} | {f"pc_hypre_boomeramg_{name}": value for name, value in options.items()}


COARSENING = {"coarsen_type": "HMIS", "interp_type": "ext+i", "P_max": 4, "no_CF": True}
GAUSS_SEIDEL = {"relax_type_down": "SOR/Jacobi", "relax_type_up": "backward-SOR/Jacobi"}
CONFIGURATIONS = {
    "jacobi": {"pc_type": "jacobi"},
    "gamg": {"pc_type": "gamg"},
    "boomeramg": boomeramg(),
    "hmis": boomeramg(**COARSENING, **GAUSS_SEIDEL),
    "hmis-0.5": boomeramg(**COARSENING, **GAUSS_SEIDEL, strong_threshold=0.5),
    "aggressive": boomeramg(**COARSENING, **GAUSS_SEIDEL, agg_nl=1),
    "l1": boomeramg(**COARSENING, strong_threshold=0.5, relax_type_all="l1scaled-SOR/Jacobi"),
}


def load(path: Path) -> tuple:
    """A with its block size and its near-nullspace, and |A|. Each rank takes an equal range of the nodes."""
    problem = raw.read(path)
    rows, size = len(problem.starts) - 1, problem.block_size
    first, end = (rows // size * rank // WORLD.size * size for rank in (WORLD.rank, WORLD.rank + 1))
    starts = np.array(problem.starts[first : end + 1])
    columns, values = (np.array(array[starts[0] : starts[-1]]) for array in (problem.columns, problem.values))
    shape = [(end - first, rows)] * 2
    matrix, magnitudes = (
        PETSc.Mat().createAIJ(shape, bsize=size, csr=(starts - starts[0], columns, entries))
        for entries in (values, np.abs(values))
    )
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    if len(problem.modes):
        orthonormal, _ = np.linalg.qr(problem.modes.T)
        basis = [PETSc.Vec().createWithArray(mode.copy(), shape[0], size) for mode in orthonormal[first:end].T]
        matrix.setNearNullSpace(PETSc.NullSpace().create(vectors=basis))
    return matrix, magnitudes


def memory(field: str) -> float:
    """In bytes, over all ranks."""
    vector = PETSc.Vec().createMPI((1, None))
    with open("/proc/self/status", encoding="ascii") as status:
        vector.array[0] = next(1024 * int(line.split()[1]) for line in status if line.startswith(field))
    return vector.sum()


def say(line: str) -> None:
    if WORLD.rank == 0:
        os.write(1, f"{line}\n".encode())


def call(matrix: PETSc.Mat, magnitudes: PETSc.Mat) -> dict:
    x, b = matrix.createVecs()
    b.set(1)
    ksp = PETSc.KSP().create()
    ksp.setOperators(matrix)
    ksp.setType("cg")
    ksp.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
    ksp.setTolerances(rtol=TOLERANCE, divtol=1e30, max_it=10_000)
    ksp.setFromOptions()
    WORLD.barrier()
    started = time.perf_counter()
    ksp.setUp()
    ready = time.perf_counter()
    ksp.solve(b, x)
    finished = time.perf_counter()
    result = {"Setup": ready - started, "Solve": finished - ready, "Iterations": ksp.its, "Bytes": memory("VmHWM")}
    ksp.destroy()
    residual, rounding = b - matrix * x, (magnitudes * abs(x)) * sys.float_info.epsilon
    # JSON has no NaN.
    result["Residual"] = float(np.nan_to_num(residual.norm() / b.norm(), nan=1e300))
    result["Rounding"] = float(np.nan_to_num(rounding.norm() / b.norm(), posinf=0))
    return result


def main() -> None:
    path, configuration, calls = sys.argv[1:]
    for name, value in CONFIGURATIONS[configuration].items():
        PETSc.Options()[name] = value
    matrices = load(Path(path))
    # What reading has freed goes back to the system, so that the solver's use of it is counted.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5", encoding="ascii")
    before = memory("VmRSS")
    say("ready")
    for _ in range(int(calls)):
        result = call(*matrices)
        result["Bytes"] -= before
        say(json.dumps(result))


main()
