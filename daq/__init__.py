"""Data acquisition and storage: sources, the recorder, run files, import and export."""
