"""What moisture batches and days of evolved water vapour have in common."""
