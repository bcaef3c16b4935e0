"""Pictures of data in its circular or projective coordinates."""
