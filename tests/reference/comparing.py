"""Puts outputs into the form in which they are stored, and compares them with the stored ones."""

import csv
import difflib
import hashlib
import io
import json
import math
import os
import re
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path

import numpy as np
import scipy

EXPECTED = Path(__file__).with_name("expected")
ARITHMETIC = Path(__file__).with_name("arithmetic.txt")
# Seas and Monte Carlo trials are partly worked in single precision, whose rounding depends on the
# processor and the libraries. The tight tolerance holds where they round as for the stored files.
TIGHT = 1e-9
LOOSE = 1e-4
DITTO = "^"

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_UNROUNDED = re.compile(r"\d+\.\d{7,}(?:e[-+]?\d+)?")
_DAY = r"\d{4}-\d\d-\d\d"
_CHANGING = {
    rf"{_DAY}[ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z| ?[-+]\d\d:?\d\d)?": "<time>",
    rf"{_DAY}( to {_DAY})?": "<day>",
    r"(?<![\w.])([0-9a-f]{64}|[0-9a-f]{12})(?![\w.])": "<hash>",
    r"tankdaq \d+\.\d+\.\d+(\.?[a-z]+\d+)?": "tankdaq <version>",
}
_MOST_LINES_SHOWN = 30


def without_changing_parts(text):
    """Replace the times, hashes and versions, which differ each time or with each release."""
    for pattern, mark in _CHANGING.items():
        text = re.sub(pattern, mark, text)
    return text


def stored_forms(outputs):
    """Return the text to store for each output, by the name of its file."""
    forms = {}
    for name, text in outputs.items():
        if name.endswith(".json"):
            forms[name] = _compact_json(json.loads(text)) + "\n"
        elif name.endswith(".html"):
            forms[f"{name}.txt"] = _page_text(text)
        else:
            forms[name] = text if name.endswith(".csv") else text.replace(os.sep, "/")
    forms = {name: without_changing_parts(text) for name, text in forms.items()}
    # One condition is enough to show how a budget is brought to full scale.
    headings, *rows = forms["full-budgets.csv"].splitlines(keepends=True)
    forms["full-budgets.csv"] = headings + "".join(row for row in rows if row.startswith("R1,"))
    for name, text in forms.items():
        if name.endswith(("-results.csv", "-budgets.csv", "-runs.csv")):
            forms[name] = _with_dittos(text)
    # The two reports share most of their text, which is stored only once.
    shared = set(forms["report.html.txt"].splitlines())
    lines = forms["full.html.txt"].splitlines()
    forms["full.html.txt"] = "".join(f"{line}\n" for line in lines if line not in shared)
    return {name: _UNROUNDED.sub(_shortened, text) for name, text in forms.items()}


def _shortened(found):
    """Keep eleven digits, which is well within the tolerance."""
    return found[0] if _digits(found[0]) <= 11 else repr(float(f"{float(found[0]):.11g}"))


def _digits(number):
    return len(number.partition("e")[0].replace(".", "").lstrip("-0"))


def _compact_json(value, indent=""):
    """Write JSON with one result on each line."""
    parts = list(value.values()) if isinstance(value, dict) else value
    line = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    if not isinstance(parts, list) or (indent and "{" not in line[1:]):
        return line
    names = [f"{json.dumps(key)}:" for key in value] if isinstance(value, dict) else None
    lines = [
        f"{indent} {names[n] if names else ''}{_compact_json(part, indent + ' ')}"
        for n, part in enumerate(parts)
    ]
    return line[0] + "\n" + ",\n".join(lines) + line[-1]


def _with_dittos(text):
    """Write a cell of words that repeats the one above it as a ditto mark."""
    rows, out = list(csv.reader(io.StringIO(text))), io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(rows[0])
    for above, row in pairwise(rows):
        writer.writerow(
            DITTO if cell == upper and len(cell) > 2 and not _NUMBER.fullmatch(cell) else cell
            for upper, cell in zip(above, row, strict=True)
        )
    return out.getvalue()


class _PageText(HTMLParser):
    """Collects a page's text. Drawings are left out, because their coordinates are no results."""

    _HIDDEN = ("style", "svg")
    _INLINE = ("a", "b", "code", "em", "i", "span", "strong", "sub", "sup")

    def __init__(self):
        super().__init__()
        self.parts = []
        self._hidden = 0

    def handle_starttag(self, tag, attrs):
        if tag == "svg" and not self._hidden:
            self.parts.append("\n<drawing>\n")
        self._hidden += tag in self._HIDDEN
        if not self._hidden and tag not in (*self._INLINE, "td", "th", "dd"):
            self.parts.append("\n")

    def handle_endtag(self, tag):
        if not self._hidden and tag not in self._INLINE:
            self.parts.append(" | " if tag in ("td", "th", "dt") else "\n")
        self._hidden -= tag in self._HIDDEN

    def handle_data(self, data):
        if not self._hidden:
            self.parts.append(data.replace("\n", " "))


def _page_text(page):
    parser = _PageText()
    parser.feed(page)
    lines = (" ".join(line.split()) for line in "".join(parser.parts).split("\n"))
    return "".join(f"{line.removesuffix(' |')}\n" for line in lines if line)


def arithmetic():
    """Return a line that differs between computers that round differently."""
    digest = hashlib.sha256()
    for precision in (np.float32, np.float64):
        x = np.random.default_rng(1).uniform(0.1, 1, (61, 515)).astype(precision)
        products = (x @ x.T, x @ x[0], x[0] @ x[1], np.linalg.pinv(x[:, :7]))
        for result in (*products, x.sum(1), np.exp(x), np.sin(x), np.sinh(x), np.fft.rfft(x) ** 2):
            digest.update(result.tobytes())
    return f"numpy {np.__version__}, scipy {scipy.__version__}, {digest.hexdigest()[:16]}\n"


def tolerance_here():
    """Return the relative tolerance that this computer can meet."""
    return TIGHT if arithmetic() == ARITHMETIC.read_text(encoding="utf-8") else LOOSE


def _same_line(expected, found, tolerance):
    """Tell whether unrounded numbers agree within the tolerance, and all the rest exactly."""
    old, new = _NUMBER.split(expected), _NUMBER.split(found)
    return old[::2] == new[::2] and all(
        _same_number(*pair, tolerance) for pair in zip(old[1::2], new[1::2], strict=True)
    )


def _same_number(old, new, tolerance):
    unrounded = "." in old and "." in new and max(_digits(old), _digits(new)) > 8
    return old == new or (unrounded and math.isclose(float(old), float(new), rel_tol=tolerance))


def difference(name, expected, found, tolerance=TIGHT):
    """Return a diff of the lines that disagree, or an empty text if there are none."""
    old, new = expected.splitlines(), found.splitlines()
    for n, (before, after) in enumerate(zip(old, new, strict=False)):
        if _same_line(before, after, tolerance):
            new[n] = before
    lines = list(difflib.unified_diff(old, new, f"expected/{name}", "found", n=0, lineterm=""))
    if len(lines) > _MOST_LINES_SHOWN:
        lines[_MOST_LINES_SHOWN:] = [f"... and {len(lines) - _MOST_LINES_SHOWN} more lines"]
    return "\n".join(lines)


def read_expected():
    """Return the stored text of each output, by the name of its file."""
    return {path.name: path.read_text(encoding="utf-8") for path in EXPECTED.glob("[!.]*")}
