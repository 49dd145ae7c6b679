"""The files of a problem.

NAME.csr holds the numbers of rows and entries, the row starts and the columns as int32, then the values as float64.
NAME.modes, which only elasticity has, holds the block size and the number of modes as int32, then each mode as float64.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np


class Problem(NamedTuple):
    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    block_size: int
    modes: np.ndarray


def read(path: Path) -> Problem:
    """Maps the matrix into memory, so that a rank reads only the rows that it uses."""
    rows, entries = np.fromfile(path, np.int32, 2).tolist()
    starts = np.memmap(path, np.int32, "r", 8, rows + 1)
    columns = np.memmap(path, np.int32, "r", 8 + starts.nbytes, entries)
    values = np.memmap(path, np.float64, "r", 8 + starts.nbytes + columns.nbytes, entries)
    modes = path.with_suffix(".modes")
    if not modes.exists():
        return Problem(starts, columns, values, 1, np.empty((0, rows)))
    block_size, count = np.fromfile(modes, np.int32, 2).tolist()
    return Problem(starts, columns, values, block_size, np.fromfile(modes, offset=8).reshape(count, rows))


def write(path: Path, matrix, block_size: int = 1, modes=()) -> None:
    """Writes a SciPy matrix. NAME.csr appears last and at once, so an interrupted run leaves no half problem."""
    if len(modes):
        path.with_suffix(".modes").write_bytes(np.int32([block_size, len(modes)]).tobytes() + modes.tobytes())
    matrix.sort_indices()
    partial = path.with_suffix(".part")
    with partial.open("wb") as file:
        np.concatenate([[matrix.shape[0], matrix.nnz], matrix.indptr, matrix.indices], dtype=np.int32).tofile(file)
        matrix.data.tofile(file)
    partial.replace(path)
