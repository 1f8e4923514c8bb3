"""Kinds of number: one small protocol, and one file for each kind."""
