"""A provider's work that is not about a single round."""
