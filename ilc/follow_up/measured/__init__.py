"""What a laboratory gets after a round with measurands."""
