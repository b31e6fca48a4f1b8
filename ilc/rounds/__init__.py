"""The plan of a round: its texts, deadlines, artefacts and points."""
