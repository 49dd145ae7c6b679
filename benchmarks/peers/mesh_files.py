"""Has meshio write a volume and a surface in every format. Prints each file with its number of elements."""

import os
import sys

import meshio
import numpy

os.chdir(sys.argv[1])
FILES = {
    "volume.vtu": [
        ("Gmsh 4.1 ASCII", "a.msh", dict(file_format="gmsh", binary=False)),
        ("VTU ASCII", "a.vtu", dict(binary=False)),
        ("VTU base64", "b.vtu", dict(compression=None)),
        ("VTU zlib", "c.vtu", {}),
        ("Legacy VTK ASCII", "a.vtk", dict(binary=False)),
        ("Legacy VTK binary", "b.vtk", {}),
        ("Abaqus", "a.inp", {}),
    ],
    "surface.vtu": [
        ("OBJ", "a.obj", {}),
        ("OFF", "a.off", {}),
        ("STL ASCII", "a.stl", dict(binary=False)),
        ("STL binary", "b.stl", dict(binary=True)),
        ("PLY ASCII", "a.ply", dict(binary=False)),
        ("PLY binary", "b.ply", {}),
    ],
}
for source, files in FILES.items():
    mesh = meshio.read(source)
    mesh.points = mesh.points + 1e-4 * numpy.random.default_rng(1).random(mesh.points.shape)
    for name, path, options in files:
        meshio.write(path, mesh, **options)
        print(name, path, len(mesh.cells[0].data), sep="\t")
