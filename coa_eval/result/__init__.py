"""The Result: plain records, and all that a report needs."""

from coa_eval.result.model import Result
from coa_eval.result.storage import load_result, save_result

__all__ = ["Result", "load_result", "save_result"]
