"""The Python interface, which `import tankdaq` re-exports."""

from app.notebook.campaigns import Columns, OpenCampaign, open_campaign
from app.notebook.results import Results, analyse
from app.notebook.runs import OpenRun, Record, open_run

__all__ = [
    "Columns",
    "OpenCampaign",
    "OpenRun",
    "Record",
    "Results",
    "analyse",
    "open_campaign",
    "open_run",
]
