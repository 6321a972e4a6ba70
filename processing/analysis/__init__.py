"""From a run's signals to its results, by the kind of run."""
