"""Folding text, and the words that bookkeepers use in each language."""
