"""The symbols of uncertainty, explained where they appear."""

import re
from typing import NamedTuple


class Term(NamedTuple):
    short: str  # for a line under a table
    long: str  # for a tool tip


TERMS = {
    "u_A": Term(
        "from the scatter of the data",
        "Type A standard uncertainty: how far the mean may be off, judged from the scatter between "
        "runs, or between waves. More repeats make it smaller.",
    ),
    "u_B": Term(
        "from calibrations and tolerances",
        "Type B standard uncertainty: from calibrations, and from the rig's tolerances. It is the "
        "same in every run, so repeats do not make it smaller.",
    ),
    "u_c": Term(
        "all sources combined",
        "Combined standard uncertainty: the root of the sum of the squares of all sources.",
    ),
    "u": Term(
        "one standard deviation",
        "Standard uncertainty: one standard deviation of the possible error.",
    ),
    "U95": Term(
        "the ± at 95 % (≥: at least)",
        "Expanded uncertainty: half the interval that holds the true value with 95 % probability, "
        "about k times u_c. With ≥, a source of unknown size is left out, so it is a lower bound.",
    ),
    "a repeat": Term(
        "as if waves were independent",
        "Taking each wave as a repeat gives s/√n. That is too small, since one run's waves are "
        "alike. It is shown for comparison, and no result rests on it.",
    ),
    "dof": Term(
        "degrees of freedom (few widen the ±)",
        "Degrees of freedom: how well the uncertainty itself is known. Three runs give 2, which "
        "widens the interval by a factor of 4.3; at ∞ the factor is 1.96.",
    ),
    "k": Term(
        "the ± over u",
        "Coverage factor: an expanded uncertainty over the standard one. Certificates use 2.",
    ),
    "SEE": Term(
        "the scatter of a calibration's points about its line",
        "Standard error of the estimate: the scatter of a calibration's points about its fitted "
        "line, in the channel's unit. Smaller is better.",
    ),
}
# A lone u or k is the symbol only as a whole heading, or in an equation.
_PATTERNS = {
    "u": r"^u$|\bu = ",
    "k": r"^k$|\bk = ",
    "u_A": r"\bu_A\b|\bType A\b|^Type$",
    "u_B": r"\bu_B\b|\bType B\b|^Type$",
}


def explain(text: str) -> str:
    """Return what each symbol in a heading or an axis's title means; empty if it has none."""
    return "\n".join(
        f"{symbol}. {term.long}"
        for symbol, term in TERMS.items()
        if re.search(_PATTERNS.get(symbol, rf"\b{symbol}\b"), text)
    )


def key_to(*symbols: str) -> str:
    """Return one short line that explains these symbols."""
    return "  ·  ".join(f"{symbol}: {TERMS[symbol].short}" for symbol in symbols)
