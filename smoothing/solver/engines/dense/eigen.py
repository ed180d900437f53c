"""A symmetric eigendecomposition that can be stopped.

One call of LAPACK's dsyevd on 4,000 rows takes many seconds, and not even Ctrl+C ends it. These are
its own three steps, with the two long ones cut into pieces. SciPy offers some only as C functions.
"""

import ctypes
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from smoothing.solver.inputs.arrays import Array
from smoothing.solver.runtime.progress import checkpoint, counted

IN_ONE_CALL = 800  # rows
PANEL = 32  # columns reduced at once, as in dsytrd
VECTORS_AT_ONCE = 512


def eigh(matrix: Array) -> tuple[Array, Array]:
    """The ascending eigenvalues and their vectors, from the lower triangle. `matrix` may be overwritten."""
    from scipy import linalg

    if len(matrix) <= IN_ONE_CALL:
        values, vectors = linalg.eigh(matrix, overwrite_a=True, check_finite=False, driver="evd")
        return values, vectors
    n, matrix = len(matrix), np.asfortranarray(matrix, dtype=float)
    unit = 2.0 ** np.frexp(max(matrix.max(), -matrix.min()))[1]
    matrix /= unit
    values, beside, scales = _tridiagonal(matrix)

    checkpoint()
    vectors, work = np.empty((n, n), order="F"), np.empty(1 + 4 * n + n * n)
    places = np.empty(3 + 5 * n, dtype=np.intc)
    _lapack("dstedc", b"I", n, values, beside, vectors, n, work, work.size, places, places.size)
    for start in counted("Finding the modes", range(0, n, VECTORS_AT_ONCE)):
        part = vectors[:, start : start + VECTORS_AT_ONCE]
        _lapack("dormtr", b"L", b"L", b"N", *part.shape, matrix, n, scales, part, n, work, work.size)
    return values * unit, vectors


def _tridiagonal(matrix: Array) -> tuple[Array, Array, Array]:
    """dsytrd's loop: the diagonal, its neighbour, and the scales of the reflectors left in `matrix`."""
    n = len(matrix)
    (diagonal, beside, scales), update = np.zeros((3, n)), np.empty((n, PANEL), order="F")
    starts = range(0, n - PANEL, PANEL)
    for k in counted("Reducing the matrix", starts):
        rest = k + PANEL
        _call("lapack", "dlatrd", b"L", n - k, PANEL, matrix[k:, k:], n, beside[k:], scales[k:], update, n)
        factors = matrix[rest:, k:], n, update[PANEL:], n
        _call("blas", "dsyr2k", b"L", b"N", n - rest, PANEL, -1.0, *factors, 1.0, matrix[rest:, rest:], n)
    k = len(starts) * PANEL
    diagonal[:k] = matrix.diagonal()[:k]
    _lapack("dsytd2", b"L", n - k, matrix[k:, k:], n, diagonal[k:], beside[k:], scales[k:])
    return diagonal, beside, scales


def _lapack(name: str, *arguments: Any) -> None:
    info = np.zeros(1, dtype=np.intc)
    _call("lapack", name, *arguments, info)
    if info[0]:
        raise np.linalg.LinAlgError(f"The eigenvalues could not be found: {name} gave the code {info[0]}.")


@cache
def _routine(library: str, name: str, arguments: int) -> Any:
    from scipy import LowLevelCallable

    routine = LowLevelCallable.from_cython(import_module(f"scipy.linalg.cython_{library}"), name)
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(
        routine.function, routine.signature.encode()
    )
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


def _call(library: str, name: str, *arguments: Any) -> None:
    """Fortran takes each argument by its address. An array stands for its first entry."""
    kinds = {int: np.intc, float: np.float64, bytes: np.bytes_}
    held = [np.asarray(value, dtype=kinds.get(type(value))) for value in arguments]
    _routine(library, name, len(held))(*(array.ctypes.data for array in held))
