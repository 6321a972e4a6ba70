"""Results as text, JSON, tables and charts, described without any GUI toolkit."""
