"""Adds the Campaign page, and the report to the File menu."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.gui.window import Window

if TYPE_CHECKING:
    from app.gui.campaign.page import CampaignPage


def install(window: Window) -> None:
    opened: list[CampaignPage] = []

    def page() -> QWidget:
        from app.gui.campaign.page import CampaignPage

        opened.append(CampaignPage(window.context, report))
        return opened[0]

    def report() -> None:
        from app.gui.campaign.reporting import ask_for_report
        from app.report.writing import Options

        # The dialog asks before a file is replaced.
        chosen = (Options(each.full_scale, each.formula, replace=True) for each in opened)
        ask_for_report(window, next(chosen, Options(replace=True)))

    window.pages.add("Campaign", page, 35)
    window.add_action("File", "Write report…", report)
