"""What every part of the API shares, and its own-account endpoints."""
