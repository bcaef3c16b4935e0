"""Bytes -> a space, and notes on how it was read."""
