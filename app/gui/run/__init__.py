"""The Run page: strip charts, figures, channels and the list of runs."""
