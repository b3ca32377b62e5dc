"""Every picture that is written to a file. Only this package uses Matplotlib."""
