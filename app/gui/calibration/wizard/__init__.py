"""The wizard's stages: choosing, taking the points, and reviewing the results."""
