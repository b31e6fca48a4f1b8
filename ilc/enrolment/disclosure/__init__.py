"""What a round's reports show of each laboratory: choosing it, announcing it, agreeing to it."""
