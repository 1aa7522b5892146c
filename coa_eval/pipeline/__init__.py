"""The steps of an evaluation in order, from a ledger to a Result, and the rerun that verifies one."""

from coa_eval.pipeline.evaluation import evaluate
from coa_eval.pipeline.verification import Verification, verify

__all__ = ["Verification", "evaluate", "verify"]
