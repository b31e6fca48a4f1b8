"""Released names that no longer fit, as thin forwards. Only `aliases` leads here."""
