"""The application's window. No other package imports Qt."""
