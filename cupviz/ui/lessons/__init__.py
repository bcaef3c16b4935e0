"""The lessons: their texts are in assets/lessons, and their live demonstrations here."""
