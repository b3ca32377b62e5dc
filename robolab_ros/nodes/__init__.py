"""One module for each executable: convert, call the core, publish."""
