"""Welch's method on a growing record: the sums behind a sea's spectra and directions."""
