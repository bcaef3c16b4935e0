"""What can be analysed: filtrations, metric data, constructions and the named examples."""
