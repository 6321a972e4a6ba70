"""Cubics through four neighbouring rows of a table.

Only sums and products of single elements are used. Unlike matrix products and vectorised sines,
these give the same bits however the samples are split into blocks.
"""

import numpy as np

from processing.arrays import Floats


def interpolate(table: Floats, positions: Floats, first: int = 0, slope: bool = False) -> Floats:
    """Interpolate the table's rows, or with `slope` their change per row, at `positions`.

    The table starts at row number `first` and repeats endlessly.
    """
    whole = np.floor(positions)
    s = (positions - whole).reshape(positions.shape + (1,) * (table.ndim - 1))
    rows = (whole.astype(np.intp) - first) % len(table)
    if slope:
        q = 3 * s * s
        weights = (s - (q + 2) / 6, (q - 1) / 2 - 2 * s, s + 1 - q / 2, (q - 1) / 6)
    else:
        inner, outer = s * (s - 1), (s + 1) * (s - 2)
        weights = (inner * (2 - s) / 6, outer * (s - 1) / 2, outer * s / -2, inner * (s + 1) / 6)
    values: Floats = table.take(rows - 1, axis=0, mode="wrap") * weights[0]
    for step, weight in enumerate(weights[1:]):
        term = table.take(rows + step, axis=0, mode="wrap")
        term *= weight
        values += term
    return values


def smooth_step(progress: Floats) -> Floats:
    """Return 3s² − 2s³, where s is the progress clipped to the range from 0 to 1."""
    s = np.clip(progress, 0.0, 1.0)
    return s * s * (3 - 2 * s)
