"""What the strip charts, the XY charts and the spectra share, and the last two themselves."""
