"""What each laboratory gets after a round: its own report, corrective actions and history."""
