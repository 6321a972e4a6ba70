"""Writing the report from the window."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from app.gui.kit.dialogs import choose_target
from app.gui.shell import Shell
from app.report.writing import Options, WrittenReport, default_path, write_report
from app.workflows.live.station import IN_RUN

_MOST_WARNINGS = 3


def ask_for_report(window: Shell, options: Options) -> None:
    context = window.context
    campaign = context.campaign

    def write(path: Path) -> None:
        context.tasks.start(
            "Writing the report",
            lambda progress: write_report(campaign, path, options, progress),
            done,
        )

    def done(written: WrittenReport) -> None:
        first, rest = written.warnings[:_MOST_WARNINGS], written.warnings[_MOST_WARNINGS:]
        more = [f"{len(rest)} more; `tankdaq report` lists them all."] if rest else []
        text = " ".join([f"Wrote {written.page} and its tables.", *first, *more])
        context.tell(text, "warning" if first else "info")
        if context.station.state not in IN_RUN:  # a browser would cover the Stop button
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(written.page.resolve())))

    with suppress(OSError):
        campaign.reports_folder.mkdir(exist_ok=True)
    choose_target(window, "Write the report", default_path(campaign), "Web pages (*.html)", write)
