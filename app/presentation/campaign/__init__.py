"""A campaign's charts and tables, described without any GUI toolkit."""
