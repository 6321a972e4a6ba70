"""The status bar: card and rate, samples saved, buffer, disk, slow work and the backup."""

from PySide6.QtWidgets import QStatusBar

from app.gui.kit.context import Context
from app.gui.kit.widgets import label, set_role, tip
from app.workflows.live.states import State


class Status(QStatusBar):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.facts = label(role="muted")
        self.backup = label(role="muted")
        self._backup_problem = ""
        self.setContentsMargins(6, 0, 0, 0)
        self.addWidget(self.facts)
        self.addPermanentWidget(context.tasks)
        self.addPermanentWidget(self.backup)
        context.tasks.hide()
        context.ticked.connect(self._show)

    def _show(self) -> None:
        station = self._context.station
        facts = []
        if source := station.source:
            facts.append(f"{source.description}, {source.rate_hz:,.6g} Hz")
        if progress := station.progress:
            if station.state in (State.RECORDING, State.SAVING):
                facts.append(f"saved {progress.saved_samples:,} samples")
            facts.append(f"buffer {100 * progress.backlog:.0f} %")
            facts.append(f"disk {progress.disk_hours:,.{0 if progress.disk_hours > 10 else 1}f} h")
        self.facts.setText("   |   ".join(facts) or station.state.value)
        backup = self._context.backups.state
        self.backup.setText(f"{'⚠ ' if backup.problem else ''}{backup.summary}  ")
        self.backup.setToolTip(tip(backup.problem or "Choose its folder under File."))
        set_role(self.backup, "warning" if backup.problem else "muted")
        if backup.problem and backup.problem != self._backup_problem:
            self._context.banner.remember(backup.problem, "warning")
        self._backup_problem = backup.problem
