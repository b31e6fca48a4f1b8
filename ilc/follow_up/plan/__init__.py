"""A laboratory's participation plan: its areas, and when each is due for a round."""
