"""A provider's own list of customers. Nothing here looks at accounts or at another provider."""
