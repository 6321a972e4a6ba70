"""Wave theory, spectra, fluids and Froude scaling, in SI units."""
