"""A PDF certificate's tables as a round sees them, for submitting from it and for checking it."""
