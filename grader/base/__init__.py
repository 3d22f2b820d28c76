"""Errors, paths, text, limits, and watching a child process."""
