"""The round-off laboratory: the rule in emulated formats, beside the exact rule."""
