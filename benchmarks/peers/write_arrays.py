"""Writes one matrix of five diagonals in each format. Prints a line for each: its name, its path and SciPy's seconds."""

import sys
import tarfile
import time

import numpy as np
import scipy.io
import scipy.sparse as sp

stem, size, offsets = sys.argv[1], 600_000, [-1000, -1, 0, 1, 1000]
a = sp.diags([np.random.default_rng(1).random(size - abs(k)) - 0.5 for k in offsets], offsets, format="csr")


def write_petsc(path):
    with open(path, "wb") as file:
        np.concatenate([[1211216, size, size, a.nnz], np.diff(a.indptr), a.indices]).astype(">i4").tofile(file)
        a.data.astype(">f8").tofile(file)


def write_tar(path):
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(stem + ".mtx", "a/a.mtx")


def read_mat(path):
    return scipy.io.loadmat(path)["A"].tocsr()


for name, ending, write, read in [
    ("Matrix Market", ".mtx", lambda path: scipy.io.mmwrite(path, a, precision=17, symmetry="general"), None),
    ("Matrix Market in .tar.gz", ".tar.gz", write_tar, None),
    (".npz, CSR", ".npz", lambda path: sp.save_npz(path, a, compressed=False), sp.load_npz),
    (".npz, CSR, compressed", "z.npz", lambda path: sp.save_npz(path, a), sp.load_npz),
    (".mat", ".mat", lambda path: scipy.io.savemat(path, {"A": a}), read_mat),
    (".mat, compressed", "z.mat", lambda path: scipy.io.savemat(path, {"A": a}, do_compression=True), read_mat),
    ("PETSc", ".petsc", write_petsc, None),
]:
    write(stem + ending)
    times = []
    for _ in range(3 if read else 0):
        start = time.perf_counter()
        read(stem + ending)
        times.append(time.perf_counter() - start)
    print(name, stem + ending, f"{min(times):.3f}" if times else "", sep="|")
