"""Rows in and out: facts from Python, and answers as text, CSV, HTML and frames."""
