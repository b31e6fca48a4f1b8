"""Sample rounds, and signing in to them with one click."""
