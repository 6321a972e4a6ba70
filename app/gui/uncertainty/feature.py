"""Adds the Uncertainty page."""

from PySide6.QtWidgets import QWidget

from app.gui.uncertainty.page import UncertaintyPage
from app.gui.window import Window


def install(window: Window) -> None:
    uncertainty_page(window)


def uncertainty_page(window: Window) -> UncertaintyPage:
    """The window's one page, made by whichever feature is first to ask for it."""
    if existing := window.findChild(UncertaintyPage):
        return existing
    page = UncertaintyPage(window.context, window)
    page.hide()

    def repeatability() -> QWidget:
        from app.gui.uncertainty.repeatability import RepeatabilityView

        return RepeatabilityView(page)

    def budget() -> QWidget:
        from app.gui.uncertainty.budget import BudgetView

        return BudgetView(page)

    def sources() -> QWidget:
        from app.gui.uncertainty.sources import SourcesView

        return SourcesView(page)

    page.tabs.add("Repeatability", repeatability, 0)
    page.tabs.add("Budget", budget, 10)
    page.tabs.add("Sources", sources, 20)
    window.pages.add("Uncertainty", lambda: page, 20)
    return page
