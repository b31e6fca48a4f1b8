"""Water content by evolved water vapour."""
