"""Results as files: tables, pictures and reports."""
