"""Calibration, analysis and uncertainty as pure computation: no files, threads, clock or Qt."""
