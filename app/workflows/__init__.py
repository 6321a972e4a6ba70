"""What an operator does, as plain Python that needs no screen."""
