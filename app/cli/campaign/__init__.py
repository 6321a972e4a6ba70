"""Commands that carry a campaign from its start to its report."""
