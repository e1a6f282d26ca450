"""The command line. Only this package uses click and rich."""
