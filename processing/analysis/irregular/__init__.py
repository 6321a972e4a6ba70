"""Irregular seas: spectra, wave-by-wave statistics, responses and reflection."""
