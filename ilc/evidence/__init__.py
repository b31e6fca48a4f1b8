"""Evidence for an issued report: its bundle, verifying that, and the public check of a file."""
