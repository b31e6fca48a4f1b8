"""Values that do not come from the participants: certified, or a reference laboratory's."""
