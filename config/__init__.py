"""What the user wrote: rig, target waves, plan and units, validated."""
