"""Times SciPy or meshio on one file. Prints the seconds, then the number of nonzeros or of cells."""

import sys
import time

import meshio
import scipy.io

path = sys.argv[1]
start = time.perf_counter()
if path.endswith(".mtx"):
    count = scipy.io.mmread(path).nnz
else:
    formats = {"msh": "gmsh", "mesh": "medit"}
    count = sum(len(block.data) for block in meshio.read(path, formats[path.rsplit(".", 1)[1]]).cells)
print(time.perf_counter() - start, count)
