"""A formula or a callable on an even grid: all the samples, or only their sums."""
