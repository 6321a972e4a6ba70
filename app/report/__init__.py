"""The test report: one HTML file that needs no other, and its tables as CSV."""
