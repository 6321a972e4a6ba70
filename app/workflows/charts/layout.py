"""The operator's arrangement of charts, docks and windows, which is kept with the campaign."""

import threading
from dataclasses import dataclass, field
from typing import Annotated

from pydantic import AfterValidator, Field

from config.errors import InputError, TankdaqError
from daq.campaign import Campaign
from daq.storage import JsonFormat, NewerFormatError, set_aside_damaged, write_fault

_WIDEST = 1e15
_NARROWEST = 1e-9  # as a share of the limits' size; ticks could not tell less apart


def checked_limits(limits: tuple[float, float]) -> tuple[float, float]:
    """Return an axis's limits, or raise ValueError if no axis can be drawn between them."""
    low, high = limits
    if not low < high:
        raise ValueError("The upper limit must be above the lower one.")
    size = max(abs(low), abs(high))
    if size > _WIDEST or high - low < max(_NARROWEST * size, 1 / _WIDEST):
        raise ValueError("These limits are too large, or too close together, to be drawn.")
    return limits


# Fixed limits by the axis's label. That names the unit, so no limit is applied in another one.
FixedAxes = dict[str, Annotated[tuple[float, float], AfterValidator(checked_limits)]]
_Pixels = Annotated[int, Field(ge=-100_000, le=100_000)]


@dataclass(frozen=True)
class OwnGroup:
    """Channels that the operator wants on one strip chart."""

    title: str
    channels: tuple[str, ...]


@dataclass(frozen=True)
class SignalChart:
    """An XY chart, or the spectrum of `y`. A signal that is not named is chosen to suit the rig."""

    y: str = ""
    x: str = ""
    top_hz: Annotated[float, Field(gt=0)] | None = 5.0  # None is half the card's rate
    density: bool = False
    logarithmic: bool = False
    axes: FixedAxes = field(default_factory=dict)


@dataclass(frozen=True)
class ViewLayout:
    """The choices of one view. Channels that are in no group and not hidden are grouped by kind."""

    span_s: Annotated[float, Field(ge=1, le=600)] = 20.0
    groups: tuple[OwnGroup, ...] = ()
    hidden: tuple[str, ...] = ()
    only_groups: bool = False  # every other channel is hidden
    axes: FixedAxes = field(default_factory=dict)
    charts: tuple[SignalChart, ...] = ()


@dataclass(frozen=True)
class WindowLayout:
    """A window that holds a view of its own, or else follows the chart at `address` on a page."""

    view: str = ""
    layout: ViewLayout = field(default_factory=ViewLayout)
    address: tuple[str, ...] = ()
    place: tuple[_Pixels, _Pixels, _Pixels, _Pixels] | None = None  # left, top, width, height
    maximised: bool = False


@dataclass(frozen=True)
class CampaignLayout:
    views: dict[str, ViewLayout] = field(default_factory=dict)  # by the titles of their tabs
    windows: tuple[WindowLayout, ...] = ()
    docks: str = ""  # in Qt's own form


LAYOUT_FORMAT = JsonFormat("tankdaq-layout", 1, CampaignLayout)


class LayoutFile:
    """A campaign's layout. No fault of its file stops the window; `problem` says what it was."""

    def __init__(self, campaign: Campaign) -> None:
        self._path = campaign.layout_path
        self._lock = threading.Lock()
        self._damaged = self._newer = False
        self.layout, self.problem = CampaignLayout(), ""
        try:
            if self._path.exists():
                self.layout = LAYOUT_FORMAT.read(self._path)
        except NewerFormatError:
            self._newer = True
            self.problem = (
                "The campaign's layout is from a newer tankdaq. The standard one is shown, and "
                "changes to it are not kept."
            )
        except (InputError, OSError):
            self._damaged = True
            self.problem = "The campaign's layout cannot be read, so the standard one is shown."
        self._saved = self.layout

    def save(self) -> str:
        """Write `layout` if it has changed, in any thread. Return why it was not written."""
        with self._lock:
            layout = self.layout
            if layout == self._saved or self._newer:
                return ""
            try:
                if self._damaged and self._path.exists():
                    set_aside_damaged(self._path)
                self._damaged = False
                LAYOUT_FORMAT.write(self._path, layout)
            except (TankdaqError, OSError) as error:
                fault = write_fault(self._path, error) if isinstance(error, OSError) else error
                return f"The layout will last only until the window closes. {fault}"
            self._saved = layout
            return ""
