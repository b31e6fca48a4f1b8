"""Reference values and scores, kept as immutable snapshots."""
