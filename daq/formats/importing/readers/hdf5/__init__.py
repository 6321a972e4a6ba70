"""Other programs' HDF5 files, such as MARIN's H5M, netCDF-4 and plain datasets in groups."""
