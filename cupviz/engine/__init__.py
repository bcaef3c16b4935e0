"""A space -> bars, cocycles and products. Silent: no printing, no files, no UI."""
