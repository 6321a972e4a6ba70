"""The live station: what is sampled, shown and analysed right now."""
