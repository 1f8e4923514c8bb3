"""Reading files: from bytes to rows of text cells, and from those to exact samples."""
