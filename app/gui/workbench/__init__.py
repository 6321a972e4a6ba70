"""The replay workbench: opening runs, and the overview of a whole run."""
