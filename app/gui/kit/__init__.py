"""The widgets, plots and services that all pages of the window share."""
