"""Run files. The only package that imports h5py."""
