"""Writes notebooks/ from book/: the same cells, with MyST turned into Markdown that any notebook viewer shows."""
