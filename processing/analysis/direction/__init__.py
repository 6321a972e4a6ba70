"""Where the waves of a sea are going, from an array of probes."""
