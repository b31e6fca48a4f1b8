"""Creating a round, its plan, its items and the rules that it announces."""
