"""What the Overview and the strip charts draw: envelopes at any zoom, and aligned repeats."""
