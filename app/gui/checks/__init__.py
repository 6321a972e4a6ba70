"""Two tabs of the Uncertainty page: data checks, and the orifice in situ."""
