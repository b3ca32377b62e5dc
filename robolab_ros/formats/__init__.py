"""Files: read, check, write."""
