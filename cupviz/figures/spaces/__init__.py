"""Pictures of the space itself: complexes, point clouds, images and time series."""
