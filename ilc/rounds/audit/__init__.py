"""The audit trail of a round."""
