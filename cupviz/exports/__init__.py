"""Results as files: JSON, CSV, pictures and reports."""
