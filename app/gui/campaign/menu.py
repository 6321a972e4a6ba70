"""The Campaign page's and the report's place in the window. Each is built when first asked for."""

from functools import cache
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.gui.shell import Shell

if TYPE_CHECKING:
    from app.gui.campaign.page import CampaignPage
    from app.report.writing import Options


def add_campaign_page(window: Shell) -> None:
    opened: list[CampaignPage] = []

    def page() -> QWidget:
        from app.gui.campaign.page import CampaignPage

        opened.append(CampaignPage(window.context, report))
        return opened[0]

    def options() -> "Options":
        from app.report.writing import Options

        return Options(opened[0].full_scale, opened[0].formula) if opened else Options()

    @cache
    def dialog() -> QWidget:
        from app.gui.campaign.reporting import ReportDialog

        return ReportDialog(window, options)

    def report() -> None:
        dialog().show()
        dialog().raise_()
        dialog().activateWindow()

    window.pages.add("Campaign", page)
    window.add_action("File", "Write report…", report)
