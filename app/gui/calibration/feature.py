"""Adds the Calibrate page, its button and its key."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.gui.kit.widgets import button

if TYPE_CHECKING:
    from app.gui.window import Window


def install(window: "Window") -> None:
    def make_page() -> QWidget:
        from app.gui.calibration.page import CalibratePage

        page = CalibratePage(window.context)
        page.calibrating.connect(window.controls.set_calibrating)
        return page

    def show_page() -> None:
        window.pages.open("Calibrate")

    window.pages.add("Calibrate", make_page, 10)
    window.add_action("Run", "Calibrate", show_page, "F7")
    window.controls.buttons.addWidget(button("Calibrate", show_page, "large", "Calibrate (F7)."))
