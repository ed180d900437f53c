"""A stable argsort for large arrays, about three times as fast as NumPy's.

NumPy sorts bare integers much faster than it sorts indices by value. So each row's number goes in
the low bits of a key, and its position, rounded, in the high bits.
"""

import numpy as np

from smoothing.solver.inputs.arrays import Array, Indices

WORTH_PACKING = 2000  # rows


def ascending(x: Array) -> tuple[Array, Indices]:
    """The finite x in ascending order, and their rows."""
    if not np.count_nonzero(x[1:] < x[:-1]):
        return x, np.arange(len(x))
    if len(x) < WORTH_PACKING or not 1e-200 < (span := float(x.max()) - float(low := x.min())) < np.inf:
        values = x[order := x.argsort()]
        if np.count_nonzero(values[1:] == values[:-1]):  # only ties need the slower, stable sort
            values = x[order := x.argsort(kind="stable")]
        return values, order

    bits = len(x).bit_length()
    scaled = x - low
    scaled *= 2.0 ** (62 - bits) / span
    order = scaled.astype(np.intp)
    order <<= bits
    order |= np.arange(len(x))
    order.sort()
    order &= (1 << bits) - 1
    values = x.take(order, out=scaled, mode="clip")
    if (values[1:] < values[:-1]).any():  # some x were too close for the key; a merge sort mends few quickly
        mended = np.argsort(values, kind="stable")
        return values[mended], order[mended]
    return values, order
