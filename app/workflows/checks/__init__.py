"""Acting on checks: rejecting waves and runs, and adopting an in-situ coefficient."""
