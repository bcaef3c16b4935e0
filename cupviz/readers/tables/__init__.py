"""Tables, read in five steps: cells, typed columns, the rows of the body, the kind that fits, and an account."""
