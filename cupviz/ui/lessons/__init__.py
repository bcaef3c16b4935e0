"""The lessons' live demonstrations, in a module for each text in assets/lessons.

A demonstration shows its controls and figures, and returns the facts that the text quotes.
"""
