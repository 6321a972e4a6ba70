"""Type B uncertainty: from the calibrations that were used, and the rig's tolerances."""
