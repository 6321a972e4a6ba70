"""The Data checks tab of the Uncertainty page."""
