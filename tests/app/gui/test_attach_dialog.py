from app.gui.importing.attaching import AttachDialog
from tests.app.gui.dropping import drop
from tests.app.loggers import write_camera, write_run


def test_a_file_dropped_on_a_run_is_aligned_and_attached(operator, campaign, tmp_path):
    campaign.runs_folder.mkdir(exist_ok=True)
    run = write_run(tmp_path).rename(campaign.runs_folder / "import-float.h5")
    window = operator.open(campaign, run)
    table = window.runs.open().table
    operator.until(lambda: table.rows)
    point = table.viewport().mapTo(window, table.visualRect(table.model().index(0, 1)).center())
    drop(window, write_camera(tmp_path), point)
    operator.until(lambda: window.findChild(AttachDialog))
    dialog = window.findChild(AttachDialog)
    operator.until(dialog.save.isEnabled)
    assert "offset of 2.34" in dialog.status.text()
    assert "ppm slow" in dialog.status.text()
    dialog.save.click()
    window.pages.open("Run")
    board = window.run_page.channels
    operator.until(lambda: [tile.name for tile in board.tiles][-1:] == ["heave"])
    assert board.tiles[-1].calibration == "attached"
