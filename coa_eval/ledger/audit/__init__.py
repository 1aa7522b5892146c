"""Readers of the statutory audit files that are not tables."""

from coa_eval.ledger.seam import LedgerReader

READERS: tuple[LedgerReader, ...] = ()
