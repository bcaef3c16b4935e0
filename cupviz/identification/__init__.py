"""`identify`: the grid of preparations, its trials, the vote and the finding."""
