"""The annexes of a round's next report."""
