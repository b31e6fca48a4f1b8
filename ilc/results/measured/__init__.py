"""A laboratory's measured values, from its form to checked values."""
