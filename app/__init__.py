"""What people touch: operator workflows, the command line, the window and reports."""
