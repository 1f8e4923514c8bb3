"""The short way to a plan, for ranges whose only trouble is a plain end.

Nothing here refuses or proves divergence. What is not plain goes the long way, in planning.py.
"""


class NotPlain(Exception):
    """The short way does not lead to a proof."""
