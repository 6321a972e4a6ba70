"""Commands that work on saved runs, or on numbers alone."""
