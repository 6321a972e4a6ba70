"""The operator's station: one campaign, its recorder, and what is being watched. No Qt."""

import threading
from collections import deque
from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from app.log import explain
from app.workflows.live.analyst import ANALYSING, Analyst, Findings
from app.workflows.live.judging import judge
from app.workflows.live.monitor import Monitor, Store
from app.workflows.live.replay import Replay, saved_monitor
from app.workflows.live.states import IN_RUN, News, Notice, Selected, State
from app.workflows.live.zeroing import Zeroing
from app.workflows.preparing import forget_counts
from app.workflows.runs.amending import amend_selection
from app.workflows.runs.analysing import setup_of
from app.workflows.runs.rejecting import note_beside
from config.errors import InputError
from daq.campaign import Campaign
from daq.campaign.choices import load_choices, save_choices
from daq.recorder import messages as m
from daq.recorder.client import Recorder
from daq.recorder.disk.follower import RecordedSamples
from daq.recorder.disk.recovery import recover
from daq.runs.file import Run
from daq.runs.header import Event, RunHeader, standing_alarms
from daq.runs.history import Spool
from daq.sources.backends import NOTHING_TO_RECORD
from daq.sources.source import SourceInfo
from processing.calibration.hookups import all_suited
from processing.physics.fluids import measured_water_c
from processing.signals.setup import Selection

if TYPE_CHECKING:
    from daq.sources.simulated.controls import Control

_PREVIEW_ROWS = 400 * 330  # five minutes at the highest analysis rate, with some to spare


class Station:
    """The live state. Call it from one thread; only `close`, `disconnect` and `reload_rig` wait."""

    def __init__(self, campaign: Campaign, paced: bool = True) -> None:
        self.campaign = campaign
        self.rig_text = campaign.rig_text()
        self.rig = campaign.rig()
        self.state = State.OFFLINE
        self.recorder: Recorder | None = None
        self.source: SourceInfo | None = None
        self.progress: m.Progress | None = None
        self.request: m.RunRequest | None = None  # of the run in progress, or the last one
        self.preview: Monitor | None = None
        self.run: Monitor | None = None  # the run in progress, or the last one
        self.replay: Replay | None = None
        self.waiting_for = ""  # while armed
        # Raised alarms, oldest first. The tuple is only ever replaced, so any thread may read it.
        self.alarms: tuple[Event, ...] = ()
        self.shunted: m.Shunted | None = None  # the answer to the last `shunt`, once it is in
        self._muted: frozenset[str] = frozenset()
        self._previewed = 0
        self._paced = paced
        self._zeroing: Zeroing | None = None
        self._news: deque[News] = deque(maxlen=1000)
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self.analyst = Analyst(lambda: self.analysed, judge)
        self._thread = threading.Thread(target=self._work, name="station", daemon=True)
        self._thread.start()

    @property
    def live(self) -> Monitor | None:
        """The monitor of what the card delivers now: the run being recorded, or the preview."""
        return self.run if self.state in (State.RECORDING, State.SAVING) else self.preview

    @property
    def shown(self) -> Monitor | None:
        """The monitor that the strip charts show: the replay's, or else the live one."""
        replay = self.replay
        return replay.monitor if replay else self.live

    @property
    def analysed(self) -> Monitor | None:
        """The monitor that the figures are of: the replay's, or else the latest run's."""
        replay = self.replay
        return replay.monitor if replay else self.run

    @property
    def findings(self) -> Findings:
        """The analyst's findings, unless they are still those of a run that was watched before."""
        findings, watched = self.analyst.findings, self.analysed
        if watched and findings.monitor and findings.monitor.path == watched.path:
            return findings
        return Findings(watched, notice=ANALYSING if watched else "")

    @property
    def uncalibrated(self) -> list[str]:
        """The sensors whose readings cannot be turned into values yet."""
        setup = self.preview.setup if self.preview else None
        inputs = setup.rig.inputs if setup else ()
        return [
            c.name for c in inputs if setup and c.traits.has_sensor and not setup.scaled(c.name)
        ]

    @property
    def water_c(self) -> float | None:
        """What the rig's thermometer has read in the last second; None if nothing plausible."""
        live, name = self.live, self.rig.tank.water_temperature_channel
        if live is None or name is None or self.state is State.DOWN or not live.now_s:
            return None
        if name not in live.setup.rig.names or not live.setup.scaled(name):
            return None
        return measured_water_c(live.setup.rig, live.latest(1.0)[None])

    def news(self) -> list[News]:
        """Return the messages and notices since the last call, apart from samples."""
        return [self._news.popleft() for _ in range(len(self._news))]

    def connect(self) -> None:
        """Start sampling, unless that is going on. Interrupted runs are recovered first."""
        if self.rig.acquisition.backend == "none":
            self._news.append(Notice(NOTHING_TO_RECORD, "info"))
        elif self.recorder is None or not self.recorder.alive:
            self.state = State.CONNECTING
            self.recorder = Recorder(self.campaign, self.rig_text, self._paced)

    def beat(self) -> None:
        """Send a heartbeat. Call it from the operator's thread; see `Recorder.beat`."""
        if recorder := self.recorder:
            recorder.beat()

    def disconnect(self) -> None:
        """Finish any run and release the card."""
        if recorder := self.recorder:
            recorder.close()
            with self._lock:
                while found := recorder.poll(0):
                    self._handle_all(found)
                self.recorder = self.preview = self.source = self.progress = None
                self.state, self._zeroing, self.alarms = State.OFFLINE, None, ()

    def reload_rig(self) -> None:
        """Sample with the rig file as it is now. This waits for the card, as `disconnect` does."""
        if self.state in IN_RUN:
            raise InputError("A run is in progress. Stop it, and then the new rig can be used.")
        rig, text = self.campaign.rig(), self.campaign.rig_text()
        self.disconnect()
        self.rig, self.rig_text = rig, text
        self.connect()

    def take_up_water(self) -> None:
        """Adopt the rig's file if only its tank has changed, which needs no new sampling."""
        rig, text = self.campaign.rig(), self.campaign.rig_text()
        if rig == self.rig.model_copy(update={"tank": rig.tank}):
            self.rig, self.rig_text = rig, text

    def reload_calibrations(self) -> None:
        """Show and watch the preview with the campaign's latest calibrations and zero."""
        if source := self.source:
            store = self.campaign.calibrations
            now = datetime.now(UTC)
            header = RunHeader(self.rig_text, source, now, store.current(), store.zero())
            setup = setup_of(header)
            held = self.preview.store if self.preview else None
            spool = held or Store(Spool(len(self.rig.inputs), setup.decimation, _PREVIEW_ROWS))
            self.preview = Monitor(spool, setup)
            if recorder := self.recorder:
                recorder.watch(all_suited(self.rig, header.calibrations), header.zero, self._muted)

    def mute(self, channels: Collection[str]) -> None:
        """Mute all alarms but clipping and overload on channels that are moved on purpose."""
        if self._muted != (muted := frozenset(channels)):
            self._muted = muted
            self.reload_calibrations()

    def simulate(self, control: "Control") -> None:
        if recorder := self.recorder:
            recorder.simulate(control)

    def shunt(self, names: Collection[str]) -> None:
        """Switch on the shunt resistors of these bridges, and no others."""
        self.shunted = None
        if recorder := self.recorder:
            recorder.shunt(names)

    def zero(self) -> None:
        self._need_ready("take a zero")
        if self.shunted and self.shunted.ohms:
            raise InputError("A shunt resistor is switched on. Zero once its check is over.")
        assert self.preview
        self._zeroing, self.state = Zeroing(self.preview), State.ZEROING

    def record(self, request: m.RunRequest, caution: str = "") -> None:
        """Start a run. A `caution` about how it starts becomes a warning of it, and a note."""
        self._need_ready("record")
        assert self.recorder
        request = replace(request, warnings=(*request.warnings, caution)) if caution else request
        self.request, self.state = request, State.STARTING
        self._show_replay(None)
        self.recorder.start_run(request)
        if caution:
            self.recorder.note(caution, 0.0)

    def trigger(self) -> None:
        """Start an armed run now."""
        if self.recorder and self.state is State.ARMED:
            self.recorder.trigger()

    def note(self, text: str, time_s: float) -> None:
        """Save a note in the run at `time_s` or, while the run is armed, at its start."""
        if self.recorder and self.state in (State.ARMED, State.RECORDING):
            self.recorder.note(text, time_s)
        elif self.state is State.SAVING and self.run and self.run.path:
            note_beside(self.run.path, text, time_s)
        else:
            raise InputError("A note is saved with a run, and none is being recorded.")

    def extend(self, by: int | None) -> None:
        """Lengthen the run by seconds or waves, as it was set. None is until it is stopped."""
        if self.recorder and self.state is State.RECORDING:
            self.recorder.extend(by)

    def stop(self) -> None:
        with self._lock:
            if self.recorder and self.state in IN_RUN:
                self.recorder.stop_run()
                if self.state is State.RECORDING:
                    self.state = State.SAVING

    def open_replay(self, path: Path) -> None:
        self._show_replay(Replay(path))

    def close_replay(self) -> None:
        self._show_replay(None)
        self.connect()

    def select(self, selection: Selection) -> None:
        """Choose what to analyse of the watched run. It is saved as an amendment."""
        if (monitor := self.analysed) and monitor.path:
            monitor.selection = selection
            amend_selection(monitor.path, selection)
            self._news.append(Selected())

    def reload_choices(self) -> None:
        """Take up what is now saved beside the runs."""
        if self.replay:
            self.replay.reload()
        with self._lock:
            if (old := self.run) and self.state not in IN_RUN:
                self._reopen_run()
                self.run = old.brought_up_to(self.run)
        self.analyst.reconsider()

    def close(self) -> None:
        self.disconnect()
        self._closed.set()
        self._thread.join()
        if self.replay:
            self.replay.close()
        self.analyst.close()

    def _show_replay(self, replay: Replay | None) -> None:
        old, self.replay = self.replay, replay
        if old:
            old.close()

    def _need_ready(self, action: str) -> None:
        if self.state is not State.READY:
            raise InputError(f"Cannot {action} now ({self.state.value.lower()}). Wait for Ready.")

    def _work(self) -> None:
        recovered_for = None
        while not self._closed.is_set():
            replay, recorder = self.replay, self.recorder
            try:
                wait_s = 0.0 if replay and replay.advance() else 0.03
            except Exception as error:
                if replay is self.replay:
                    self._show_replay(None)
                self._news.append(Notice(explain(error), "error"))
                continue
            try:
                if recorder and recorder is not recovered_for:
                    recovered_for = recorder
                    self._news.extend(
                        Notice(str(run), "error" if run.problem else "success")
                        for run in recover(self.campaign)
                    )
                with self._lock:
                    found = recorder.poll(0) if recorder and recorder is self.recorder else []
                    self._handle_all(found)
            except Exception as error:
                found, wait_s = [], 1.0
                self._news.append(Notice(explain(error), "error"))
            if not found:
                self._closed.wait(wait_s)

    def _handle_all(self, found: list[m.Message]) -> None:
        for message in found:
            try:
                self._handle(message)
            except Exception as error:  # the next message may be the run's end
                self._news.append(Notice(explain(error), "error"))
            if not isinstance(message, m.Preview | m.Recorded):
                self._news.append(message)

    def _handle(self, message: m.Message) -> None:
        match message:
            case m.Opened(source):
                self.source, self.preview, self.shunted = source, None, None
                forget_counts(self.campaign, self.rig)
                self.reload_calibrations()
                # After a freeze, the operator's next step can be quicker than the card.
                if self._zeroing and self.preview:
                    self._zeroing = Zeroing(self.preview)
                elif self.state is not State.STARTING:
                    self.state = State.READY
            case m.Preview(samples) if self.preview:
                self.preview.history.append(samples)
                self._continue_zeroing()
            case m.Armed(waiting_for):
                self.waiting_for, self.state = waiting_for, State.ARMED
            case m.Disarmed():
                self.state = State.READY
            case m.Started(path, header, previewed):
                self._previewed = previewed
                setup = setup_of(header)
                read_raw = RecordedSamples(path).read
                spool = Spool(len(setup.rig.inputs), setup.decimation, read_raw=read_raw)
                self.run, self.state = Monitor(Store(spool), setup, header, path), State.RECORDING
            case m.Extended(seconds, waves) if self.request:
                self.request = replace(self.request, seconds=seconds, waves=waves)
            case m.Recorded(samples) if self.run:
                self.run.history.append(samples)
                if self.preview:
                    self.preview.history.append(samples[self._previewed :])
                self._previewed = max(0, self._previewed - len(samples))
            case m.Happened(event):
                self._keep(event)
            case m.Shunted():
                self.shunted = message
            case m.Progress():
                self.progress = message
            case m.Ended():
                try:
                    self._reopen_run()
                finally:
                    self.state = State.READY
            case m.Failed(source_down=True):
                self.state, self._zeroing, self.alarms = State.DOWN, None, ()
            case m.Failed() if self.state in (State.STARTING, State.ARMED):
                self.state = State.READY

    def _keep(self, event: Event) -> None:
        if self.run and self.state in (State.RECORDING, State.SAVING):
            self.run.events.append(event)
        self.alarms = standing_alarms([*self.alarms, event])

    def _reopen_run(self) -> None:
        """Switch the last run's monitor to its saved file, so that the figures are the file's."""
        if self.run and self.run.path and self.run.path.exists():
            with Run(self.run.path) as run:
                self.run = saved_monitor(run, self.run.store)
            choices = load_choices(run.path)
            if choices.log and not choices.run:  # they were made before the run had an identity
                save_choices(run.path, choices)

    def _continue_zeroing(self) -> None:
        if self._zeroing and (zero := self._zeroing.result()):
            warning, self._zeroing = self._zeroing.warning, None
            try:
                self.campaign.calibrations.add_zero(zero)
                self.reload_calibrations()
            finally:
                self.state = State.READY
            self._news.append(Notice(warning, "warning") if warning else Notice("Zero taken."))
