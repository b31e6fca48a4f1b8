"""Before the first report, the staff ask a laboratory to check its results."""
