"""The organiser's work: items, measurands and the rules that are announced."""
