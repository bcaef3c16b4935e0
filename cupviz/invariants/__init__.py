"""The result (barcode, ring, diagram, function), and distances between results."""
