"""Evaluate every entity of a manifest, and sum them up in one portfolio."""

from coa_eval.batch.run import evaluate_batch

__all__ = ["evaluate_batch"]
