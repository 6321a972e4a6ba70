"""Adds the Sea state view, and the plots of a sea and a decay to the Figures panel."""

from functools import partial

from PySide6.QtWidgets import QWidget

from app.gui.window import Window
from config.wave import RunKind


def install(window: Window) -> None:
    def make_view() -> QWidget:
        from app.gui.sea.view import SeaView

        return SeaView(window.context)

    def make_plot(kind: RunKind) -> QWidget:
        from app.gui.sea.figures import live_plot

        return live_plot(window.context, kind)

    window.run_page.views.add("Sea state", make_view, 30)
    window.run_page.figures.add_plot("irregular", partial(make_plot, "irregular"))
    window.run_page.figures.add_plot("decay", partial(make_plot, "decay"))
