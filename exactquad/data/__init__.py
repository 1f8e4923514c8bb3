"""Sample data: from arrays to a value and an error estimate."""
