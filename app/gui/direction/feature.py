"""Adds the Direction view."""

from PySide6.QtWidgets import QWidget

from app.gui.window import Window


def install(window: Window) -> None:
    def make_view() -> QWidget:
        from app.gui.direction.view import DirectionView

        return DirectionView(window.context)

    window.run_page.views.add("Direction", make_view, 40)
