"""The quality of the data: flaws, outliers and alarms."""
