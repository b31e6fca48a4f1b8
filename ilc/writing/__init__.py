"""The provider’s own sections of a report, their pictures, and the order of all sections."""
