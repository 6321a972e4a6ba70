"""Plugs the Rig page into the window."""

from PySide6.QtWidgets import QWidget

from app.gui.window import Window


def install(window: Window) -> None:
    def make() -> QWidget:
        from app.gui.rig.page import RigPage

        page = RigPage(window.context)
        window.losses.append(page.unsaved)
        return page

    window.pages.add("Rig", make, 50)
