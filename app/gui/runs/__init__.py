"""The Runs page: the list of the campaign's runs, and their comparison."""
