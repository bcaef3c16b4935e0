"""The plumbing: the link, jobs, components and safe text."""
