"""What the charts of live signals show, and how the operator has arranged them."""
