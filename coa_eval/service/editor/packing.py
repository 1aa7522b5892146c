"""All that the editor needs of a ledger, as one archive of arrays and JSON. It holds no pickle."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import sparse

from coa_eval.findings.locks import Locks
from coa_eval.findings.study.accounts import Study, study_accounts
from coa_eval.findings.study.neighbours import Neighbours
from coa_eval.ledger.balances import Balances
from coa_eval.ledger.model import AccountGraph, Ledger
from coa_eval.natures.catalogue import TOPICS
from coa_eval.natures.model import Classification, Identity
from coa_eval.result.record import BasicType
from coa_eval.result.statements import LeadSheets
from coa_eval.service.editor.details import describe
from coa_eval.service.editor.records import AccountDetail, Row
from coa_eval.statements.accounts import lead_sheets

_VOTES = [field.name for field in fields(Neighbours) if field.name != "depth"]
_OF_MATRIX = ("data", "indices", "indptr", "shape")


def pack(
    ledger: Ledger,
    graph: AccountGraph,
    *,
    names: Mapping[str, str] | None = None,
    basic_types: Mapping[str, BasicType] | None = None,
    natures: Classification | None = None,
    balances: Balances | None = None,
) -> bytes:
    """The arguments are those of `study_accounts`."""
    study = study_accounts(
        ledger, graph, names=names, basic_types=basic_types, natures=natures, balances=balances
    )
    rows = _rows(study)
    known = {
        "accounts": graph.accounts,
        "names": dict(study.names),
        "basic_types": dict(study.basic_types),
        "identities": {a: _flat(each) for a in graph.accounts if (each := study.natures.accounts.get(a))},
    }
    texts = {
        "rows": json.dumps(rows),
        "sheets": lead_sheets(study.balances, study.natures.accounts, study.names).model_dump_json(),
        "details": "\n".join(each.model_dump_json() for each in describe(study, [r.account for r in rows])),
        "study": json.dumps(known),
    }
    matrices = {name: getattr(study.neighbours, name) for name in _VOTES}
    matrices["against"] = study.activity.against
    arrays: dict[str, Any] = {name: np.frombuffer(text.encode(), np.uint8) for name, text in texts.items()}
    arrays |= {f"{name}.{part}": getattr(m, part) for name, m in matrices.items() for part in _OF_MATRIX}
    archive = io.BytesIO()
    np.savez_compressed(archive, postings=study.activity.postings, depth=study.neighbours.depth, **arrays)
    return archive.getvalue()


def _rows(study: Study) -> list[Row]:
    ledger = study.ledger
    counts = np.bincount(ledger.postings.account, minlength=len(ledger.accounts))
    postings, names = dict(zip(ledger.accounts, counts.tolist(), strict=True)), {**study.balances.names}
    names |= study.names
    rows = []
    for account in sorted({*ledger.accounts, *study.balances.accounts}):
        row = Row(account, names.get(account, ""), f"{study.balance(account):f}", postings.get(account, 0))
        found = study.natures.accounts.get(account)
        rows.append(row._replace(nature=found.nature.name if found else "", sure=bool(found and found.sure)))
    return rows


def _flat(identity: Identity) -> list[Any]:
    topics = (identity.topic, identity.by_name, identity.by_number)
    return [identity.sure, identity.type_sure, identity.plan_group, *(each and each.key for each in topics)]


def _identity(sure: bool, type_sure: bool, plan_group: str | None, *keys: str) -> Identity:
    topic, by_name, by_number = map(TOPICS.get, keys)
    return Identity(
        topic=topic or TOPICS["suspense"],  # A later release may have dropped the topic.
        sure=sure and topic is not None,
        reason="",
        type_sure=type_sure and topic is not None,
        by_name=by_name,
        by_number=by_number,
        plan_group=plan_group,
    )


class _KeptStudy(Study):
    """A study without its ledger. It has what weighing a labeling and finding its misfits ask for."""

    def __init__(self, **kept: Any) -> None:
        vars(self).update(kept)


@dataclass(frozen=True, eq=False)
class Packed:
    """What `pack` made. Each part is unpacked when it is first needed."""

    content: bytes

    @cached_property
    def rows(self) -> list[Row]:
        return [Row(*row) for row in json.loads(self._array("rows").tobytes())]

    @cached_property
    def sheets(self) -> LeadSheets:
        return LeadSheets.model_validate_json(self._array("sheets").tobytes())

    def detail(self, account: str) -> AccountDetail:
        text = self._details.get(account)
        return AccountDetail.model_validate_json(text) if text else AccountDetail(account=account)

    @cached_property
    def study(self) -> Study:
        known = json.loads(self._array("study").tobytes())
        identities = {account: _identity(*flat) for account, flat in known["identities"].items()}
        return _KeptStudy(
            graph=SimpleNamespace(accounts=tuple(known["accounts"])),
            activity=SimpleNamespace(postings=self._array("postings"), against=self._matrix("against")),
            neighbours=Neighbours(
                depth=self._array("depth"), **{name: self._matrix(name) for name in _VOTES}
            ),
            natures=Classification(accounts=identities),
            names=known["names"],
            basic_types=known["basic_types"],
            locks=Locks(),
        )

    @cached_property
    def node_of(self) -> dict[str, int]:
        return {account: node for node, account in enumerate(self.study.graph.accounts)}

    @cached_property
    def _details(self) -> dict[str, bytes]:
        texts = self._array("details").tobytes().split(b"\n")
        return {row.account: text for row, text in zip(self.rows, texts, strict=True)}

    def _array(self, name: str) -> np.ndarray:
        with np.load(io.BytesIO(self.content), allow_pickle=False) as archive:
            return archive[name]

    def _matrix(self, name: str) -> sparse.csr_array:
        *cells, shape = (self._array(f"{name}.{part}") for part in _OF_MATRIX)
        return sparse.csr_array(tuple(cells), shape=tuple(shape))
