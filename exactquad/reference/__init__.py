"""Reference values: from a formula to the digits asked for, or to a clear refusal."""
