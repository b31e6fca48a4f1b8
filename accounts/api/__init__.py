"""Tokens, and the API's operations on accounts and organisations."""
