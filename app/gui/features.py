"""The subjects that plug into the window. Each has a `feature.install(window)`."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from app.gui.window import Window

# In the order in which their entries stand in the menus and the top bar.
_FEATURES = (
    "workbench",
    "transfer",
    "calibration",
    "alarms",
    "plan",
    "sea",
    "direction",
    "uncertainty",
    "checks",
    "campaign",
    "planning",
    "rig",
)


def install_features(window: "Window") -> None:
    # Imported here, since each of them imports the window.
    for name in _FEATURES:
        importlib.import_module(f"app.gui.{name}.feature").install(window)
