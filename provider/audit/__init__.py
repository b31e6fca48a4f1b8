"""The provider's own audit trail, of what belongs to no round."""
