"""What a group or a dataset says about its samples, in attributes and in small datasets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import h5py
import numpy as np

from daq.formats.importing.readers.labels import label_text
from daq.formats.importing.readers.variables import UNITS, listed, setting_key, stated_rate
from daq.formats.tables.stamps import Stamps

_LONGEST_LIST = 5000
_START = re.compile(r"datetimerecordingstart|(?:wf)?start(?:ed|time|datetime)?|t0")
_NOT_STATED = ("not specified", "-", "1", "none")


def text_of(value: object) -> str:
    return (label_text(value) if isinstance(value, bytes) else str(value)).strip("\0 ")


def _texts(value: Any) -> list[str]:
    return [text_of(each) for each in np.asarray(value).flat[:_LONGEST_LIST]]


def members_of(group: Any) -> Iterator[tuple[str, Any]]:
    """Yield a group's members by name, but no link to elsewhere."""
    for name in group.id:  # as bytes, since h5py's own look-up fails on a name that is not UTF-8
        if group.id.links.get_info(name).type == h5py.h5l.TYPE_HARD:
            item = group[name]
            try:
                getattr(item, "dtype", None)
            except TypeError:  # a type that NumPy lacks holds no samples
                continue
            yield text_of(name), item


def is_setting(dataset: Any) -> bool:
    """Return whether a dataset is one value or a list of texts, rather than samples."""
    textual = h5py.check_string_dtype(dataset.dtype) is not None
    return dataset.size == 1 or (textual and 0 < (dataset.size or 0) <= _LONGEST_LIST)


def attributes_of(item: Any) -> dict[str, list[str]]:
    """Return the attributes as lists of texts, by their `setting_key`."""
    found = {}
    for key in item.attrs:
        try:
            found[setting_key(text_of(key))] = _texts(item.attrs[key])
        except (TypeError, OSError):  # a type that NumPy lacks, such as LabVIEW's time stamp
            continue
    return found


def settings_of(group: Any) -> dict[str, list[str]]:
    """Return a group's attributes and small datasets. A value is followed by its own unit."""
    found = {}
    for name, item in members_of(group):
        if isinstance(item, h5py.Dataset) and is_setting(item):
            unit = listed(attributes_of(item).items(), UNITS, [1]) or [""]
            found[setting_key(name)] = [f"{text} {unit[0]}".strip() for text in _texts(item[()])]
    return found | attributes_of(group)


@dataclass(frozen=True)
class DatasetSettings:
    """The settings of a dataset, then of each group above it. The nearest holds."""

    levels: Sequence[dict[str, list[str]]]

    def own(self, key: str) -> list[str]:
        return self.levels[0].get(key, [])

    def number(self, *keys: str, inherited: bool = False) -> float | None:
        for level in self.levels if inherited else self.levels[:1]:
            for key in keys:
                try:
                    return float(level[key][0])
                except (KeyError, IndexError, ValueError):
                    continue
        return None

    def for_columns(
        self, pattern: re.Pattern[str], widths: Sequence[int], inherited: bool
    ) -> list[str] | None:
        """Return a list with a text for each column. One text may hold them all, with commas."""
        levels = self.levels if inherited else self.levels[:1]
        lists = [pair for level in levels for pair in level.items()]
        lists += [(k, re.split(r"\s*[,;\t]\s*", texts[0])) for k, texts in lists if len(texts) == 1]
        found = listed(lists, pattern, widths)
        if found and pattern is UNITS:  # netCDF writes "seconds since 2024-11-03"
            found = ["" if u.lower() in _NOT_STATED else u.split(" since ")[0] for u in found]
            found = [unit.strip("[]") for unit in found]
        return found

    @property
    def rate_hz(self) -> float | None:
        rates = (
            stated_rate((k, v[0]) for k, v in own.items() if len(v) == 1) for own in self.levels
        )
        return next(filter(None, rates), None)

    @property
    def started(self) -> datetime | None:
        for level in self.levels:
            for key, texts in level.items():
                if texts and _START.fullmatch(key):
                    stamps = Stamps()
                    stamps(texts[0])
                    if stamps.started:
                        return stamps.started
        return None
