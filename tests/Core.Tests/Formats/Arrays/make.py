"""Writes the files of this folder with SciPy, NumPy, petsc4py, tar and zip: the system in A.mtx and b.mtx."""
import os, pathlib, shutil, subprocess, sys, tempfile
import numpy as np, scipy.io, scipy.sparse as sp
from petsc4py import PETSc

here = pathlib.Path(__file__).resolve().parent
os.chdir(here)
dense = np.diag([4.5, 5, 6.25, 7, 8, 9.5])
for i, j, value in [(0, 1, -1), (1, 2, -2), (0, 3, -0.5), (2, 5, -3), (3, 4, -1.25), (4, 5, 0.75)]:
    dense[i, j] = dense[j, i] = value
A, b = sp.csr_array(dense), np.array([1, -2, 3, 0.5, 0, 6])
points = np.arange(12.0).reshape(6, 2)
scipy.io.mmwrite("A.mtx", A)
scipy.io.mmwrite("b.mtx", b[:, None])

for form in ["csr", "csc", "coo", "dia"]:
    sp.save_npz(f"{form}.npz", A.asformat(form), compressed=form != "csc")
sp.save_npz("bsr.npz", A.tobsr((2, 3)), compressed=False)
sp.save_npz("b-coo.npz", sp.coo_array(b))
sp.save_npz("b-csr.npz", sp.csr_array(b))
np.savez("savez.npz", A=dense, b=b)
np.save("A.npy", dense)
np.save("b.npy", b)
i, j, w = np.arange(20), np.arange(1, 21), np.random.default_rng(1).random(20).astype(np.float32) + 0.1
sp.save_npz("neumann-float32.npz", sp.coo_array((np.r_[w, w, -w, -w], (np.r_[i, j, i, j], np.r_[i, j, j, i]))))

scipy.io.savemat("plain.mat", {"A": A.tocsc(), "b": b})
problem = {"title": "A test", "A": A.tocsc(), "id": 7, "Zeros": sp.eye(6).tocsc(), "b": b[:, None], "x": -b[:, None]}
scipy.io.savemat("problem.mat", {"Problem": problem | {"aux": {"coord": points}}}, do_compression=True)


def petsc(name, matrix, form=PETSc.Viewer.Format.DEFAULT):
    matrix.setUp()
    matrix.setValuesCSR(A.indptr, A.indices, A.data)
    matrix.assemble()
    viewer = PETSc.Viewer().createBinary(name, "w")
    viewer.pushFormat(form)
    matrix.view(viewer)
    PETSc.Vec().createWithArray(b).view(viewer)
    viewer.destroy()
    os.remove(name + ".info")


petsc("aij.petsc", PETSc.Mat().createAIJ((6, 6)))
petsc("dense.petsc", PETSc.Mat().createDense((6, 6)), PETSc.Viewer.Format.NATIVE)
for block in (1, 2):
    upper = PETSc.Mat().createSBAIJ((6, 6), block)
    upper.setUp()
    upper.setOption(PETSc.Mat.Option.IGNORE_LOWER_TRIANGULAR, True)
    petsc(f"sbaij{block}.petsc", upper)

# PETSc's own Python module writes what its other builds would.
sys.path.append(f"{sys.prefix}/lib/petsc/bin")
import PetscBinaryIO
for name, precision, indices, is_complex in [
    ("int64", "double", "64bit", False), ("single", "single", "32bit", False), ("complex", "double", "32bit", True)
]:
    writer = PetscBinaryIO.PetscBinaryIO(precision, indices, is_complex)
    with open(f"{name}.petsc", "wb") as file:
        writer.writeMatSciPy(file, sp.csr_matrix(A))
        writer.writeVec(file, b.view(PetscBinaryIO.Vec))

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    long = "a_long_name" * 6
    for name in ["small", long]:
        os.mkdir(name)
        shutil.copy(here / "A.mtx", f"{name}/{name}.mtx")
        shutil.copy(here / "b.mtx", f"{name}/{name}_b.mtx")
    scipy.io.mmwrite("small/small_x.mtx", -b[:, None])
    scipy.io.mmwrite("small/small_coord.mtx", points)
    scipy.io.mmwrite("small/small_M.mtx", sp.eye(6))
    os.mkdir("boeing")
    scipy.io.hb_write("boeing/boeing.rb", A.tocsc())
    shutil.copy(here / "b.mtx", "boeing/boeing_b.mtx")
    pathlib.Path("boeing/boeing.txt").write_text("% A description\n")
    tar = ["tar", "--owner=0", "--group=0", "--numeric-owner", "--sort=name", "-czf"]
    for command in [
        [*tar, "small.tar.gz", "small"],
        [*tar, "boeing.tar.gz", "boeing"],
        *[[*tar, f"{form}.tar.gz", f"--format={form}", f"./{long}"] for form in ["gnu", "pax", "ustar"]],
        ["zip", "-qrX", "small.zip", "small"],
        ["zip", "-qrX", "-fz", "zip64.zip", "boeing"],
        ["zip", "-qX", "-P", "secret", "encrypted.zip", "small/small.mtx"],
        ["zip", "-qX", "-Z", "bzip2", "bzip2.zip", "boeing/boeing.rb"],
    ]:
        subprocess.run(command, check=True)
    for archive in [*pathlib.Path().glob("*.zip"), *pathlib.Path().glob("*.gz")]:
        shutil.copy(archive, here)
