"""Judging someone else's value against an integral that is known to lie within bounds."""
