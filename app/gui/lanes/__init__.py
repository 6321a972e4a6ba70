"""Lanes, which plot groups of channels against time for the strip charts and the Overview."""
