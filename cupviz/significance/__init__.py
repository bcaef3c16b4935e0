"""Which bars and rings stand out of the noise. The tuned numbers are here, and none is in `invariants`."""
