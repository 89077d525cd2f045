"""A run as text, tables and a web page."""
