"""Names and units in binary formats, which should be UTF-8 but are often in a code page."""

from collections.abc import Sequence
from dataclasses import replace

from config.encodings import Encoding, detect_encoding
from daq.formats.importing.part import Part
from daq.formats.tables.headings import split_unit


def label_text(data: bytes) -> str:
    """Return a label as text, keeping any bytes that are not UTF-8 for `decode_labels`."""
    return data.decode("utf-8", "surrogateescape")


def _saved(label: str) -> bytes:
    return label.encode("utf-8", "surrogateescape")


def decode_labels(parts: Sequence[Part], stated_encoding: str | None) -> None:
    """Decode the parts' labels that are not UTF-8. All together show their code page best."""
    labels = [part.name for part in parts]
    labels += [text for part in parts for c in part.columns for text in (c.heading, c.unit)]
    broken = [x for x in dict.fromkeys(labels) if any("\udc80" <= c <= "\udcff" for c in x)]
    if not broken:
        return
    data = b"\n".join(map(_saved, [*broken, ""]))
    encoding = Encoding(stated_encoding) if stated_encoding else detect_encoding(data)
    decoded = {label: _saved(label).decode(encoding.name, "replace") for label in broken}
    for part in parts:
        columns = []
        for column in part.columns:
            heading, unit = (decoded.get(text, text) for text in (column.heading, column.unit))
            if column.heading in decoded:
                unit = unit or split_unit(heading)[1]
            columns.append(replace(column, heading=heading, unit=unit))
        part.name, part.columns = decoded.get(part.name, part.name), tuple(columns)
        part.encoding = encoding
