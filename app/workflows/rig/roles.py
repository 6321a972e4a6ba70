"""The roles that a channel can have. In the rig file, each is a key that names the channel."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from app.workflows.rig.fields import fields_of
from config.channel_kinds import ChannelKindName
from config.rig.devices import TAKE_OFF_KINDS
from config.rig.file import Place

COMPONENTS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")

_ANALYSIS: tuple[tuple[str, str, tuple[ChannelKindName, ...]], ...] = (
    ("incident", "incident wave", ("elevation",)),
    ("phase_reference", "phase reference", ()),
    ("reflection", "reflection row", ("elevation",)),
    ("array", "direction array", ("elevation",)),
    ("decay", "free decay", ()),
)


@dataclass(frozen=True)
class Role:
    label: str
    place: Place
    key: str
    kinds: tuple[ChannelKindName, ...]  # a channel must be of one of these; empty for any
    slot: int | None = None  # its place in a balance's six

    @property
    def shared(self) -> bool:
        """Whether several channels can have this role at once."""
        return self.slot is None and fields_of(self.place.section)[self.key].many

    @property
    def hint(self) -> str:
        return fields_of(self.place.section)[self.key].hint

    def suits(self, kind: str) -> bool:
        """Return whether a channel of this kind can have the role."""
        return not self.kinds or kind in self.kinds

    def players(self, value: Any) -> list[str]:
        """Return the channels that have this role, given the value of its key."""
        names = value if isinstance(value, list) else [value]
        return list(filter(None, names if self.slot is None else names[self.slot :][:1]))

    def cast(self, value: Any, names: list[str]) -> Any:
        """Return the value of the role's key once these channels have the role."""
        if self.slot is None:
            return (names if self.shared else names[-1]) if names else None
        slots = [*(value or []), *[""] * 6][:6]
        slots[self.slot] = names[-1] if names else ""
        return slots


def roles_in(document: Mapping[str, Any]) -> Iterator[Role]:
    for key, label, kinds in _ANALYSIS:
        yield Role(label, Place("analysis"), key, kinds)
    for place, name, _ in _items(document, "chamber"):
        yield Role(f"{name} pressure", place, "pressure", ("pressure",))
        yield Role(f"{name} level", place, "level", ("elevation",))
    for place, name, _ in _items(document, "balance"):
        for slot, part in enumerate(COMPONENTS):
            yield Role(
                f"{name} {part}", place, "channels", ("force" if slot < 3 else "moment",), slot
            )
    for place, name, table in _items(document, "take_off"):
        effort, motion = TAKE_OFF_KINDS.get(table.get("kind", ""), ((), ()))
        words = (*effort, *motion) if table.get("kind") == "electrical" else ("effort", "motion")
        if effort:
            yield Role(f"{name} {words[0]}", place, "effort", effort)
        else:
            yield Role(f"{name} outflow", place, "outflow", ("flow",))
        yield Role(f"{name} {words[1]}", place, "motion", motion)
    yield Role("level trigger", Place("acquisition"), "level_channel", ())
    yield Role("water temperature", Place("tank"), "water_temperature_channel", ("temperature",))


def _items(document: Mapping[str, Any], section: str) -> Iterator[tuple[Place, str, Any]]:
    for index, table in enumerate(document.get(section, ())):
        yield Place(section, index), table.get("name", section), table
