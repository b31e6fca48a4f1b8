"""What every page and API operation shares. It knows nothing of rounds or organisations."""
