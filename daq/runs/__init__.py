"""Run files in HDF5: their layout, writing and reading, and the history of their samples."""
