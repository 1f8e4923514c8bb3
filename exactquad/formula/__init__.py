"""From text or SymPy to a tree, and from the tree to a function in a given arithmetic."""
