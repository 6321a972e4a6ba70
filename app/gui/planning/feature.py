"""Adds the Pre-test budget page."""

from PySide6.QtWidgets import QWidget

from app.gui.window import Window


def install(window: Window) -> None:
    def page() -> QWidget:
        from app.gui.planning.page import PlanningPage

        return PlanningPage(window.context)

    window.pages.add("Pre-test budget", page, 40)
