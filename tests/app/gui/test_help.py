import tomllib

import platformdirs
import pytest
from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QTextDocument

from app.gui.campaign.reporting import ReportDialog
from app.gui.help.facts import AboutDialog, KeysDialog
from app.gui.help.menu import topics
from app.gui.help.viewer import ManualViewer
from app.report import prose_draft
from app.workflows.manual import IN_WHEEL, Manual
from config.errors import FaultError
from config.home import log_path
from config.version import VERSION
from tests.app.saved_runs import save_run, waves


@pytest.fixture
def window(operator, campaign):
    run = save_run(campaign.runs_folder / "0001.h5", waves(2.0, 50.0), 50.0)
    return operator.open(campaign, run)


def trigger(window, text):
    next(a for menu in window.menus.values() for a in menu.actions() if a.text() == text).trigger()


def test_the_manual_follows_its_readme_into_any_folder(tmp_path):
    (tmp_path / "docs/deep").mkdir(parents=True)
    for name, text in {
        "README.md": "# Start\n[A](docs/a.md) first. [Z](docs/deep/z%20z.md#why), [A](docs/a.md)",
        "docs/a.md": "# Apples\nSet `orifice_area_m2`.\n```\n# code\n```\n## Why?\n## Why?",
        "docs/deep/z z.md": "# Zero\n## The orifice's area\nSee [A](../a.md).",
        "docs/b.md": "No heading, and in no list.",
    }.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    manual = Manual(tmp_path)
    anchors = ["start", "zero", "the-orifices-area", "apples", "why", "why-1", ""]
    assert [section.anchor for section in manual.sections] == anchors
    assert [found.page_title for found in manual.search("Orifice AREA")] == ["Zero", "Apples"]
    assert manual.search("orifice pears") == []


def test_the_wheel_holds_the_manual_where_it_is_looked_for():
    project = tomllib.loads(Manual().front.with_name("pyproject.toml").read_text(encoding="utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert included == {name: f"{IN_WHEEL}/{name}" for name in ("README.md", "docs")}


def test_help_opens_at_the_page_in_front_and_leads_on(window, monkeypatch):
    manual = Manual()
    assert [name for name in window.pages.titles if not manual.about(topics(name))] == []
    window.pages.open("Runs")
    trigger(window, "Manual")
    viewer = window.findChild(ManualViewer)
    reader, first = viewer.reader, viewer.reader.path
    assert viewer.contents.currentItem().text(0) == "The Runs page"

    page = next(p for p in manual.pages.values() if "<img" in p.html and p.path != manual.front)
    reader.anchorClicked.emit(QUrl(f"{page.path.as_posix()}#{page.sections[-1].anchor}"))
    assert (reader.path, reader.verticalScrollBar().value() > 0) == (page.path, True)
    address = QUrl(page.html.split('<img src="')[1].split('"')[0])
    picture = reader.document().resource(QTextDocument.ResourceType.ImageResource.value, address)
    assert 200 < picture.width() < reader.viewport().width()
    viewer.back.click()
    assert reader.path == first
    viewer.search.setText("rainflow")
    viewer.search.returnPressed.emit()
    assert {m.cursor.selectedText().lower() for m in reader.extraSelections()} == {"rainflow"}

    trigger(window, "Keys")
    assert ["F5", "Record", "Run"] in window.findChild(KeysDialog).table.rows()
    trigger(window, "About tankdaq")
    assert window.findChild(AboutDialog).name.text() == f"tankdaq {VERSION}"
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url))
    trigger(window, "Show the log's folder")
    assert opened == [QUrl.fromLocalFile(str(log_path().parent))]


def test_the_reports_text_is_saved_on_closing_or_else_named_as_a_loss(window, monkeypatch):
    def full(path, data):
        raise FaultError("The disk is full.")

    trigger(window, "Write report…")
    editor, path = (
        window.findChild(ReportDialog).editor,
        window.station.campaign.folder / "report.md",
    )
    editor.text.setPlainText("Waves of 3\u00a0m.\nTwo lines.")
    editor.sections.setCurrentRow(2)
    assert editor.text.toPlainText() == ""
    with monkeypatch.context() as patch:
        patch.setattr(prose_draft, "replace_file", full)
        trigger(window, "Quit")
        assert window.isVisible()
        assert "text is not saved. The disk is full." in window.context.banner.message.text()
    trigger(window, "Quit")
    assert not window.isVisible()
    assert "## Objectives\n\nWaves of 3\u00a0m.\nTwo lines.\n" in path.read_text(encoding="utf-8")


def test_the_file_menu_makes_a_shortcut(window, tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_desktop_path", lambda: tmp_path)
    for name in ("APPDATA", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "data"))
    trigger(window, "Make a desktop shortcut")
    (made,) = tmp_path.glob("tankdaq.*")
    assert made.name in str(window.context.banner.past)
