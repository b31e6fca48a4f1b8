"""What every part needs of a round: access, the audit trail, and page helpers."""
