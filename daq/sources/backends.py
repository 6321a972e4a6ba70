"""The backends that a rig can record from. Each finds, checks, tests and opens its devices.

A backend imports its own package only when it is used, which keeps start-up short.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from config.errors import InputError
from config.rig import Rig
from daq.sources.cards import Card, Inventory, Misfit, SelfTestFinding
from daq.sources.source import Source

NOTHING_TO_RECORD = (
    "This campaign is for imported files. To record in it, add channels to the rig and change "
    "[acquisition] backend."
)


class Backend(ABC):
    """One value of the rig's `[acquisition] backend`. The defaults suit one that has no cards."""

    title: str  # the rig editor offers it under this name
    has_cards = False  # with cards, a signal belongs to a channel's `input`, not to its name
    usual_input = ""  # a first channel gets this input while no card is found
    no_driver = ""  # a few words for when `discover` fails
    no_cards = ""  # the cause and fix for when `discover` finds nothing

    @abstractmethod
    def source_maker(
        self, rig: Rig, paced: bool, first_names: Mapping[str, str]
    ) -> Callable[[], Source]:
        """Return a function that gives the rig's source, at first and again after each fault.

        `first_names` are those of renamed channels, by which a simulated sensor stays itself.
        """

    def discover(self) -> Inventory:
        """Find the cards, without reserving any. Raise FaultError if there is no driver."""
        return Inventory(self.title, ())

    def misfits(self, rig: Rig, cards: Sequence[Card]) -> list[Misfit]:
        """List all that keeps the rig from being recorded. With no `cards`, check only its form."""
        return []

    def self_test(self, cards: Sequence[Card]) -> Iterator[SelfTestFinding]:
        """Try each card that no other program holds. This takes a few seconds for each."""
        return iter(())

    def lower_output(self, rig: Rig) -> None:  # noqa: B027 - optional
        """Drive the rig's `run_output` low, if it names one, after its recorder has died."""


class SimulatedBackend(Backend):
    """The simulated tank, which stays as it was after a fault."""

    title = "Simulated tank"

    def source_maker(
        self, rig: Rig, paced: bool, first_names: Mapping[str, str]
    ) -> Callable[[], Source]:
        from daq.sources.simulated import SimulatedSource

        return cache(lambda: SimulatedSource(rig, paced, first_names=first_names))


class NiBackend(Backend):
    """National Instruments cards, which are set up afresh after a fault."""

    title = "NI cards"
    has_cards = True
    usual_input = "Dev1/ai0"
    no_driver = "No NI driver"
    no_cards = "The driver finds no card. Check its cable and power, and that NI MAX shows it."

    def source_maker(
        self, rig: Rig, paced: bool, first_names: Mapping[str, str]
    ) -> Callable[[], Source]:
        from daq.sources.ni import NiSource

        return lambda: NiSource(rig)

    def discover(self) -> Inventory:
        from daq.sources.ni import discover

        return discover()

    def misfits(self, rig: Rig, cards: Sequence[Card]) -> list[Misfit]:
        from daq.sources.ni import misfits

        return misfits(rig, cards)

    def self_test(self, cards: Sequence[Card]) -> Iterator[SelfTestFinding]:
        from daq.sources.ni.selftest import self_test

        return self_test(cards)

    def lower_output(self, rig: Rig) -> None:
        from daq.sources.ni import lower_output

        lower_output(rig)


class NoBackend(Backend):
    """Nothing to record from: the campaign's runs are all imported."""

    title = "Nothing: imported files only"

    def source_maker(
        self, rig: Rig, paced: bool, first_names: Mapping[str, str]
    ) -> Callable[[], Source]:
        raise InputError(NOTHING_TO_RECORD)


BACKENDS: dict[str, Backend] = {
    "simulated": SimulatedBackend(),
    "ni": NiBackend(),
    "none": NoBackend(),
}


def card_backend(name: str | None = None) -> Backend:
    """Return the backend in which to look for cards: the named one, if it has any.

    Otherwise return the first that has, since a rig is wired while it still runs on the simulator.
    """
    with_cards = {key: backend for key, backend in BACKENDS.items() if backend.has_cards}
    return with_cards.get(name or "") or next(iter(with_cards.values()))
