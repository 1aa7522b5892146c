"""Actual and shuffled runs, scores, the verdict, and what explains them."""
