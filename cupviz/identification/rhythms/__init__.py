"""Recordings: their spectrum, its rhythms, and the ring that those make."""
