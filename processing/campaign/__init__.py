"""Work across several conditions: design of experiments, regression and in-situ fits."""
