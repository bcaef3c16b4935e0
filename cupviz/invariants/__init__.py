"""The mathematics alone: the ring, the result, the function, and distances between results."""
