"""The alarm and waiting bands, the bar for notes, and the Simulator menu of test faults."""
