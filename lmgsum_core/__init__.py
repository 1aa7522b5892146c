"""Lossless summaries of labeled multigraphs (LM-Gsum)."""
