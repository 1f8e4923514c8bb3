"""Proofs for, and an audit of, M. B. Youngberg, "Alternative to the Romberg Method of Estimating
the Definite Integral" (arXiv 1207.6067). Run ``python -m proofs``."""
