"""Results as text, JSON, LaTeX, Markdown, CSV, HTML and plots."""
