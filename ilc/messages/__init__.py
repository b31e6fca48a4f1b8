"""Messages between the staff and the laboratories."""
