"""Plugs the Rig page into the window."""

from PySide6.QtWidgets import QWidget

from app.gui.window import Window


def install(window: Window) -> None:
    def make() -> QWidget:
        from app.gui.rig.page import RigPage

        return RigPage(window.context)

    window.pages.add("Rig", make, 50)
