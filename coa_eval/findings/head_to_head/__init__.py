"""Two labelings side by side: where they differ, and which of them the evidence favours there."""
