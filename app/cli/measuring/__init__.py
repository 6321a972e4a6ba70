"""Commands that test the cards, calibrate the sensors, and record or recover runs."""
