"""Turning other programs' files into runs."""

from daq.formats.importing.batch import ImportOutcome, import_files
from daq.formats.importing.convert import Imported, import_file
from daq.formats.importing.options import ImportOptions

__all__ = ["ImportOptions", "ImportOutcome", "Imported", "import_file", "import_files"]
