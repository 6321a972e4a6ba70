"""Watching the apparatus: streaming checks on each channel, and the alarms that they raise."""
