"""An event: a focused or solitary wave, a slam or a drop."""
