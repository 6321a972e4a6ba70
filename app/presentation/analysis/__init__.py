"""What is shown of each kind of run. `kinds.py` lists the kinds with their charts."""
