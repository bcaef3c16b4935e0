"""Results in words, for the app, the command line and the reports alike."""
