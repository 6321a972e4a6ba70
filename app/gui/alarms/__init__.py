"""What must be seen from across the room: alarms and an armed run. Also notes, and test faults."""
