"""Adds the Calibrate page, its button and key, and the tank's light."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.gui.calibration.light import TankLight
from app.gui.kit.widgets import button

if TYPE_CHECKING:
    from app.gui.window import Window


def install(window: "Window") -> None:
    def make_page() -> QWidget:
        from app.gui.calibration.page import CalibratePage

        return CalibratePage(window.context)

    def show_page() -> None:
        window.pages.open("Calibrate")

    window.pages.add("Calibrate", make_page, 10)
    window.add_action("Run", "Calibrate", show_page, "F7")
    window.controls.buttons.addWidget(button("Calibrate", show_page, "large", "Calibrate (F7)."))
    window.controls.lights.addWidget(TankLight(window.context))
