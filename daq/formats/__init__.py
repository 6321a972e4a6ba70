"""Other programs' files: small tables, import and export."""
