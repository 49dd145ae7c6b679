"""PETSc's CG with block Jacobi and Cholesky. Prints 'seconds iterations residual' for each factorisation.

Usage: mpirun -n 2 python3 petsc_schwarz.py FILE SOLVER:ORDERING...
FILE holds, little-endian: the numbers of rows, entries and blocks; the blocks' starts; the CSR arrays; and b.
"""
import ctypes
import glob
import os
import sys
import time

import numpy as np

# Debian finds petsc4py through PETSC_DIR, or through a link that only its development package makes.
if "PETSC_DIR" not in os.environ:
    sys.path += sorted(glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages"))[-1:]
from petsc4py import PETSc

world = PETSc.COMM_WORLD
with open(sys.argv[1], "rb") as file:
    n, entries, count = np.fromfile(file, "<i4", 3)
    blocks, starts, columns = (np.fromfile(file, "<i4", size) for size in (count + 1, n + 1, entries))
    values, load = (np.fromfile(file, "<f8", size) for size in (entries, n))

blocks = blocks[count * world.rank // world.size : count * (world.rank + 1) // world.size + 1]
first, end = blocks[0], blocks[-1]
own = slice(starts[first], starts[end])
a = PETSc.Mat().createAIJ(((end - first, n),) * 2, csr=(starts[first : end + 1] - own.start, columns[own], values[own]))
a.setOption(PETSc.Mat.Option.SPD, True)
x, b = a.createVecs()
b.array[:] = load[first:end]
lengths = np.diff(blocks).astype(PETSc.IntType)

for choice in sys.argv[2:]:
    options = PETSc.Options()
    options["sub_ksp_type"], options["sub_pc_type"] = "preonly", "cholesky"
    options["sub_pc_factor_mat_solver_type"], options["sub_pc_factor_mat_ordering_type"] = choice.split(":")
    world.barrier()
    started = time.perf_counter()
    ksp = PETSc.KSP().create()
    ksp.setOperators(a)
    ksp.setType("cg")
    ksp.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
    ksp.setTolerances(rtol=1e-8, max_it=10000)
    pc = ksp.getPC()
    pc.setType("bjacobi")
    # petsc4py has no binding for blocks of unequal length.
    set_blocks = ctypes.CDLL(PETSc.__file__).PCBJacobiSetLocalBlocks
    if set_blocks(ctypes.c_void_p(pc.handle), len(lengths), ctypes.c_void_p(lengths.ctypes.data)) != 0:
        sys.exit("PETSc refused the blocks.")
    ksp.setFromOptions()
    ksp.solve(b, x)
    world.barrier()
    seconds = time.perf_counter() - started
    PETSc.Sys.Print(seconds, ksp.getIterationNumber(), (b - a * x).norm() / b.norm())
    ksp.destroy()
