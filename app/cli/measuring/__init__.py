"""Commands that work the card and the sensors."""
