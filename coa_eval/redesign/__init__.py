"""Fewer accounts: the old-to-new mapping, its checks, and the books replayed on the new chart."""
