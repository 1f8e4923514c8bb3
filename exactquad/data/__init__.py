"""Sample data: from files and arrays to a value and an error estimate."""
