"""From messy data to a finding: preparations, the search, the evidence, and coordinates."""
