"""From a run's recorded inputs to the signals that are shown and analysed."""
