"""Grouping and summing over columns, without a Python loop over rows."""
