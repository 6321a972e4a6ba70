"""What the catalogue says about each result, and how to look it up."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple

from config.rig import Rig
from config.wave import RunKindName
from processing.results.rules import Rule
from processing.results.run import Key

# A device is a chamber or a take-off. A result of a wave system is also given for the whole sea.
Owner = Literal["run", "channel", "device", "system"]
# How far a result is shown. Each level includes the next: the report's tables and charts; the
# window, `analyse` and the report's CSV; the JSON, exports and Python.
Prominence = Literal["report", "summary", "detail"]

CHANNEL_UNIT = "{channel}"  # in an entry's unit, stands for the SI unit of its channel


class Judged(NamedTuple):
    """The mark of a result whose U95 the verdict compares with a target."""

    name: str  # as the verdict calls it
    target: str | None = None  # its key under [targets]; unstated, `u95_percent` applies
    only_if_stated: bool = False


@dataclass(frozen=True)
class CatalogueEntry:
    quantity: str  # as in its Key
    title: str
    unit: str  # SI, which also fixes how Froude's law scales the result
    json: str  # the dotted path in the JSON; for a result with an owner, it starts at the owner
    type_b: Rule
    _: KW_ONLY
    owner: Owner = "run"
    shown: Prominence = "report"
    # Limits `shown` to wave probes in the open tank, or to channels that are no probes.
    shown_for: Literal["probes", "others"] | None = None
    judged: Judged | None = None
    main: bool = False  # its budget is given in full, even if it is not judged
    always_in: tuple[RunKindName, ...] = ()  # the JSON of these kinds has it, even if only as nulls
    title_in: Mapping[RunKindName, str] = field(default_factory=dict)  # titles for certain kinds
    probe_title: str = ""  # the title for a wave probe, if it differs

    def name(self, key: Key, kind: RunKindName, rig: Rig, with_owner: bool = True) -> str:
        """Return the result's title in this kind of run, such as `Amplitude, fx`."""
        of_probe = self.probe_title and rig.channel(key.owner).traits.probe
        name = self.probe_title if of_probe else self.title_in.get(kind, self.title)
        return f"{name}, {key.owner}" if key.owner and with_owner else name

    def si_unit(self, channel: str, rig: Rig) -> str:
        """Return the result's unit, where `channel` is the one that it was measured on."""
        if CHANNEL_UNIT not in self.unit:
            return self.unit
        own = rig.channel(channel).si_unit
        return self.unit.replace(CHANNEL_UNIT, own) if own else ""


class Catalogue:
    """The entries, in the order in which they were added."""

    def __init__(self) -> None:
        self.entries: list[CatalogueEntry] = []
        self._places: dict[tuple[str, bool], int] = {}

    def add(self, entry: CatalogueEntry) -> Key:
        """Return the entry's key, to which an analysis adds any owner."""
        for owned in {"run": [False], "system": [False, True]}.get(entry.owner, [True]):
            if (entry.quantity, owned) in self._places:
                raise ValueError(f"The catalogue has '{entry.quantity}' already.")
            self._places[entry.quantity, owned] = len(self.entries)
        self.entries.append(entry)
        return Key(entry.quantity)

    def place(self, key: Key) -> int:
        """Return the position of the key's entry, by which results are put in order."""
        try:
            return self._places[key.quantity, bool(key.owner)]
        except KeyError:
            raise KeyError(f"{key} has no entry in processing/results/catalogue.py.") from None

    def __getitem__(self, key: Key) -> CatalogueEntry:
        return self.entries[self.place(key)]
