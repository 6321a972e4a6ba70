"""What people touch: operator workflows, the command line, the window and reports."""

from importlib.util import find_spec
from pathlib import Path

# Our packages have common names. A script's own `config.py` would be imported in place of ours.
for _name in ("config", "processing", "daq"):
    _found = getattr(find_spec(_name), "origin", None)
    if _found and Path(_found).resolve().parent != Path(__file__).resolve().parents[1] / _name:
        raise ImportError(
            f"{_found} shadows tankdaq's own package '{_name}'. Rename it, or work in another "
            "folder, and start Python again."
        )
