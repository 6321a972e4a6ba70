import subprocess
import sys
from itertools import takewhile

import numpy as np
import psutil
import pytest

from app.workflows.campaign.creating import create_campaign
from app.workflows.preparing import prepare_run
from daq.recorder.disk.recovery import unfinished
from daq.recorder.messages import (
    Ended,
    Failed,
    Happened,
    Opened,
    Preview,
    Progress,
    RunRequest,
    Started,
)
from daq.recorder.wire import Mailbox, Written, receive
from daq.runs.file import Run
from daq.runs.header import Event
from tests.daq.recorder.listening import assert_unbroken, card_campaign, samples_of, wait_for


def test_importing_the_client_is_light():
    heavy = "{'h5py', 'scipy', 'nidaqmx', 'filelock', 'PySide6'}"
    script = f"import sys, daq.recorder.client; sys.exit(str({heavy} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.strip() == "set()"


def test_runs_follow_each_other_with_notes_and_exact_lengths(tmp_path, card, listen):
    campaign = card_campaign(tmp_path)
    heard = listen(campaign)
    heard.until(Preview)
    heard.recorder.start_run(RunRequest(campaign.rig_text()))
    heard.until(Progress, lambda progress: progress.saved_samples)
    heard.recorder.note("gate shut ±")
    heard.recorder.start_run(RunRequest(campaign.rig_text()))
    assert "already" in heard.until(Failed).text
    heard.recorder.stop_run()
    heard.recorder.start_run(RunRequest(campaign.rig_text(), seconds=0.2346))
    first, second = heard.until(Ended), heard.until(Ended)
    heard.until(Preview)

    assert campaign.run_paths() == [first.path, second.path]
    assert sorted(campaign.runs_folder.iterdir()) == campaign.run_paths()
    assert (first.status, second.status, second.saved_samples) == ("complete", "complete", 235)
    runs = [samples_of(path) for path in campaign.run_paths()]
    np.testing.assert_array_equal(heard.recorded(), np.concatenate(runs))
    assert_unbroken(runs[0])
    assert_unbroken(runs[1])
    with Run(first.path) as run:
        (note,) = (event for event in run.events if event.kind == "note")
        assert note.text == "gate shut ±"
        assert 0 < note.time_s <= run.count / 1000
    assert len(heard.all(Opened)) == 1


def test_a_frozen_listener_holds_nothing_up_and_misses_nothing(tmp_path, listen):
    campaign = create_campaign(tmp_path)
    heard = listen(campaign, paced=False)
    heard.recorder.start_run(prepare_run(campaign, seconds=900))
    (path,) = wait_for(campaign.run_paths)
    assert heard.until(Ended).saved_samples == 180_000
    np.testing.assert_array_equal(heard.recorded(), samples_of(path))


def test_a_stuck_mailbox_keeps_what_matters_and_stays_small():
    mailbox = Mailbox()
    mailbox.put(Failed("kept"))
    for n in range(2100):
        for report in (Preview(np.zeros((20, 3))), Written(n), Progress(n, 0, 1)):
            mailbox.put(report)
        mailbox.put(Happened(Event(n, "warning", "")))
    mailbox.close()
    left = list(iter(mailbox.take, None))
    assert left[0] == Failed("kept")
    assert [report for report in left if isinstance(report, Written)] == [Written(2099)]
    assert len(left) == 1 + 200 + 2 + 2000


@pytest.mark.parametrize(
    ("fault", "words"),
    [({"fault": -200279, "fault_at": 1}, "buffer"), ({"unplugged": 1}, "plug")],
)
def test_a_card_fault_interrupts_the_run_until_the_card_returns(
    tmp_path, card, listen, fault, words
):
    campaign = card_campaign(tmp_path)
    heard = listen(campaign)
    heard.recorder.start_run(RunRequest(campaign.rig_text()))
    saved = heard.until(Progress, lambda progress: progress.saved_samples).saved_samples
    card.set(**fault)
    ended = heard.until(Ended)
    assert heard.until(Failed).source_down
    with Run(ended.path) as run:
        assert (run.status, run.cause) == ("interrupted", ended.cause)
        assert words in run.cause
        assert run.count == ended.saved_samples >= saved
    assert_unbroken(samples_of(ended.path))

    card.clear()
    heard.until(Opened)
    heard.until(Preview, lambda preview: len(preview.samples) > 1)
    heard.recorder.start_run(RunRequest(campaign.rig_text(), seconds=0.1))
    assert heard.until(Ended).status == "complete"


def test_a_dead_recorder_is_reported_and_its_run_recovered(tmp_path, card, listen):
    campaign = card_campaign(tmp_path)
    heard = listen(campaign)
    heard.recorder.start_run(RunRequest(campaign.rig_text()))
    saved = heard.until(Progress, lambda progress: progress.saved_samples).saved_samples
    psutil.Process(heard.recorder.pid).kill()
    ended = heard.until(Ended)
    assert "stopped unexpectedly" in heard.until(Failed).text
    assert ended.status == "recovered"
    assert ended.saved_samples >= saved
    np.testing.assert_array_equal(heard.recorded(), samples_of(ended.path))
    assert_unbroken(heard.recorded())


def test_a_run_whose_recorder_died_after_finishing_it_is_complete(tmp_path, listen, monkeypatch):
    def all_but_the_ending(pipe):
        return takewhile(lambda report: not isinstance(report, Ended), receive(pipe))

    monkeypatch.setattr("daq.recorder.client.receive", all_but_the_ending)
    campaign = create_campaign(tmp_path)
    heard = listen(campaign, paced=False)
    heard.recorder.start_run(prepare_run(campaign, seconds=1))
    wait_for(lambda: campaign.run_paths() and not unfinished(campaign))
    heard.until(Started)
    psutil.Process(heard.recorder.pid).kill()
    assert heard.until(Ended) == Ended(campaign.run_paths()[0], "complete", 200)


def test_closing_finishes_the_file_and_frees_the_card(tmp_path, card, listen):
    campaign = card_campaign(tmp_path)
    heard = listen(campaign)
    heard.recorder.start_run(RunRequest(campaign.rig_text(), seconds=600))
    heard.until(Progress, lambda progress: progress.saved_samples)
    heard.recorder.close()
    assert not card.in_use()
    ended = heard.until(Ended)
    assert ended.status == "complete"
    np.testing.assert_array_equal(heard.recorded(), samples_of(ended.path))
    assert not heard.all(Failed)


def test_two_recorders_cannot_record_into_one_campaign(tmp_path, listen):
    campaign = create_campaign(tmp_path)
    first, second = listen(campaign), listen(campaign)
    first.recorder.start_run(prepare_run(campaign))
    first.until(Started)
    second.recorder.start_run(prepare_run(campaign))
    assert "already recording" in second.until(Failed).text
    first.recorder.stop_run()
    assert first.until(Ended).status == "complete"
    second.recorder.start_run(prepare_run(campaign, seconds=0.1))
    assert second.until(Ended).path.name == "0002-H060-T180.h5"
