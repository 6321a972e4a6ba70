"""What a result is: its entry in the catalogue, its value in one run, and its uncertainty."""
