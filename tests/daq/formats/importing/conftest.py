from dataclasses import dataclass

import numpy as np
import pytest

from daq.formats.importing import ImportOptions, import_file
from daq.runs.file import Run
from daq.runs.header import RunHeader


@dataclass
class Result:
    header: RunHeader
    raw: np.ndarray

    @property
    def rate_hz(self):
        return self.header.source.rate_hz

    @property
    def names(self):
        return self.header.rig.names

    @property
    def warnings(self):
        return "\n".join(self.header.warnings)


@pytest.fixture
def load(tmp_path):
    """Imports a path, text or bytes, with a rig given as its text, and reads the run back."""

    def run(content, rig=None, **options):
        if isinstance(content, str | bytes):
            data = content.encode() if isinstance(content, str) else content
            content = tmp_path / "log.txt"
            content.write_bytes(data)
        if rig is not None:
            options["rig"] = tmp_path / "rig.toml"
            options["rig"].write_text(rig, encoding="utf-8")
        import_file(content, tmp_path / "run.h5", ImportOptions(replace=True, **options))
        with Run(tmp_path / "run.h5") as saved:
            return Result(saved.header, saved.read(0, saved.count))

    return run
