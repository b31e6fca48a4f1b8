"""What each person has to do next, over all parts of a round."""
