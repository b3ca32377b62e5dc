"""What a scan or an image shows."""
