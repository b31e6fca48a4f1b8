"""The evaluator's work: compare methods, choose one, and leave results out."""
