"""The named examples, the pieces that they are made of, and the builder."""
