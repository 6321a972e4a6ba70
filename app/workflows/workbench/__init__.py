"""Looking at a run: its envelope at any zoom, its repeats, and its scale."""
