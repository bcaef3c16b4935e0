"""Circular and projective coordinates from cocycles: `unfold`."""
