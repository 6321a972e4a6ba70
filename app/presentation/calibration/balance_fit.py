"""A balance's matrix that was fitted to a table, as text and as JSON, in the table's own units."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.workflows.calibration.load_table import BalanceFit


def balance_document(found: BalanceFit) -> dict[str, Any]:
    """Return the JSON. Each list has an entry for each applied component."""
    fits = found.fits
    return {
        "matrix": [fit.coefficients[1:].tolist() for fit in fits],
        "offsets": [float(fit.coefficients[0]) for fit in fits],
        "see": [fit.see for fit in fits],
        "points": len(found.applied.values),
        "readings": found.readings.names,
        "applied": found.applied.names,
        "units": [unit or None for unit in found.applied.units],
        "u": [np.sqrt(fit.covariance.diagonal()[1:]).tolist() for fit in fits],
        "residuals": [fit.residuals.tolist() for fit in fits],
    }


def see_percents(found: BalanceFit) -> list[float]:
    """Return each component's SEE as a percentage of its applied range."""
    spans = np.ptp(found.applied.values, axis=0).tolist()
    return [100 * fit.see / span for fit, span in zip(found.fits, spans, strict=True)]


def balance_lines(found: BalanceFit, lines: Sequence[int]) -> list[str]:
    """Return the matrix, then each component's scatter. `lines` are the points' in the table."""
    applied = found.applied
    width = max(map(len, applied.names))
    headings = " ".join(f"{name:>12}" for name in ("offset", *found.readings.names))
    text = [f"applied = offset + matrix · readings, from {len(lines)} points"]
    text.append(f"{'':{width}} {headings}")
    for name, fit in zip(applied.names, found.fits, strict=True):
        text.append(f"{name:{width}} {' '.join(f'{value:12.6g}' for value in fit.coefficients)}")
    rows = zip(applied.names, applied.units, found.fits, see_percents(found), strict=True)
    for name, unit, fit, percent in rows:
        worst, unit = int(np.argmax(np.abs(fit.residuals))), f" {unit}".rstrip()
        text.append(
            f"{name:{width}}  SEE = {fit.see:.3g}{unit}, {percent:.2g} % of the range; largest "
            f"residual {fit.residuals[worst]:+.3g}{unit}, on line {lines[worst]}"
        )
    return text
