"""Runs and results in other programs' formats."""
