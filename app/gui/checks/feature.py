"""Adds the data checks and the in-situ fit to the Uncertainty page."""

from PySide6.QtWidgets import QWidget

from app.gui.uncertainty.feature import uncertainty_page
from app.gui.window import Window


def install(window: Window) -> None:
    page = uncertainty_page(window)

    def checks() -> QWidget:
        from app.gui.checks.waves import ChecksView

        return ChecksView(page)

    def orifice() -> QWidget:
        from app.gui.checks.orifice import OrificeView

        return OrificeView(window.context)

    page.tabs.add("Data checks", checks, 30)
    page.tabs.add("Orifice in situ", orifice, 40)
