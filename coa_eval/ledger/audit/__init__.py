"""Readers of the statutory audit files that are not tables."""

from coa_eval.ledger.audit.fec import FecXmlReader
from coa_eval.ledger.audit.jpk import JpkReader
from coa_eval.ledger.audit.saft import SaftReader
from coa_eval.ledger.audit.sie import SieReader
from coa_eval.ledger.audit.xaf import XafReader
from coa_eval.ledger.seam import LedgerReader

READERS: tuple[LedgerReader, ...] = (SieReader(), SaftReader(), XafReader(), JpkReader(), FecXmlReader())
