"""Regular waves: cycles, the steady window and phase averages."""
