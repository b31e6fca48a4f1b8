"""What a report says of assigned values and scores."""
