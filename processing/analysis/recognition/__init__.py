"""What a record holds: where it moves, and whether as regular waves, a sea or a decay."""
