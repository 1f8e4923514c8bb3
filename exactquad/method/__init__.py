"""The mathematics of the paper, for any kind of number, with no input or output."""
