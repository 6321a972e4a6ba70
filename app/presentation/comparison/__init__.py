"""Runs or conditions side by side: their figures, and their curves laid over one another."""
