"""What can be analysed: filtrations, metric data, and the ways to join them."""
