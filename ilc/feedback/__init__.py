"""What the laboratories think of a round, once its final report is out."""
