"""The files that the user writes, read and validated: rig, target waves, plan and units."""
