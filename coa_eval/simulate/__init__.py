"""Simulated companies: journal lines, an FS and an EB labeling, and the planted roles behind them."""

from coa_eval.simulate.company import Company
from coa_eval.simulate.generate import simulate_company
from coa_eval.simulate.presets import PRESETS

__all__ = ["PRESETS", "Company", "simulate_company"]
