"""Reference values for testing other software: correctly rounded, judged, and in tables."""
