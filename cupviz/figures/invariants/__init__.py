"""Plots of barcodes, diagrams, cup-length functions and distances."""
