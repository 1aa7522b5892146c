"""A Result built by hand, with every optional part, so that reports are tested without running a search."""

import datetime as dt
import random
from collections import Counter, defaultdict
from decimal import Decimal

from coa_eval.result import Result

NASTY = (
    "=1+1",
    "<b>x</b>",
    "</script><script>document.title='run'</script>",
    "a\x01b\x1b[31m\x00c",
    "应收账款",
    "L" * 499 + "Z",
    "<r><t>x</t></r>",
    "@SUM(A1) & [bold]",
    "#N/A",
    '"><img src=x> {{ 7 * 7 }}',
)
GLYPHS = ("disconnected", "clique", "in-star", "out-star")
ROW = {"file": "lines.csv", "row": 12}


def score(name, label_count, shuffled, actual, shuffles=20):
    runs = [shuffled + 0.001 * (run - (shuffles - 1) / 2) for run in range(shuffles)]
    gain = (actual - shuffled) / (1 - shuffled)
    return {
        **{"name": name, "label_count": label_count, "bits_before": 9000.0},
        **{"actual": actual, "actual_runs": [actual] * 5, "shuffled": shuffled, "shuffled_runs": runs},
        **{"normalized_gain": gain, "gain_low": gain - 0.004, "gain_high": gain + 0.004},
        "p_value": 1 / (shuffles + 1),
    }


def finding(id, number=1, **fields):
    money = Decimal("1234567.89" if number % 2 else "98.70") + number
    support = {"evidence": f"Evidence for {id}.", "postings": 1000 - 7 * number, "money": money}
    return {"id": id, **support, "samples": [ROW], **fields}


def _structure(labels, pairs):
    members = defaultdict(list)
    for position, (account, label) in enumerate(labels.items()):
        members[label, min(position % 7, 2)].append(account)
    groups = []
    for index, ((label, _), accounts) in enumerate(members.items()):
        glyph = "single" if len(accounts) == 1 else GLYPHS[index % 4]
        hub = accounts[0] if "star" in glyph else None
        groups.append({"label": label, "accounts": accounts, "glyph": glyph, "hub": hub, "multiplicity": 1})
    place = {account: index for index, group in enumerate(groups) for account in group["accounts"]}
    links, flows = Counter(), Counter()
    for (debit, credit), edges in pairs.items():
        links[place[debit], place[credit]] += edges
        flows[labels[debit], labels[credit]] += edges
    profiles = [
        {
            **{"label": label, "accounts": size, "postings": 40 * size, "money": Decimal("100.25") * size},
            **{"likeness": 0.5 if size > 1 else None, "glyphs": {"single": size}, "basic_types": ["asset"]},
            "counter_labels": [{"label": label, "share": 0.75}],
        }
        for label, size in Counter(labels.values()).items()
    ]
    return {
        "groups": groups,
        "links": [
            {"source": s, "target": t, "edges": n, "regular": n % 3 > 0, "multiplicity": None}
            for (s, t), n in links.items()
        ],
        "flows": [{"debit_label": d, "credit_label": c, "edges": n} for (d, c), n in flows.items()],
        "profiles": profiles,
    }


def _labeling(scored, labels, pairs, moves):
    name, classes, codes = scored["name"], list(dict.fromkeys(labels.values())), list(labels)
    prefix = len(classes)
    return {
        **scored,
        **_structure(labels, pairs),
        **{"source": "labels.csv", "labels": labels, "real": True, "banded_gain": 0.051},
        "within": score(name, len(classes), 0.30, 0.33),
        "moves": [
            finding(f"M{prefix}-{n}", n, account=code, from_label=labels[code], strength=1 - n / (moves + 1))
            | {"to_label": classes[(n + 1) % len(classes)] if n % 5 != 4 else None}
            for n, code in enumerate(codes[:moves])
        ],
        "merges": [finding(f"J{prefix}", labels=classes[:2])],
        "splits": [finding(f"S{prefix}", label=classes[0], groups=[codes[:5], codes[5:7]])],
        "flagged": {"accounts": moves, "posting_share": 0.125, "money_share": 0.034},
    }


def _slice(name, gains):
    shares = {"account_share": 0.9, "money": Decimal("5000.50"), "money_share": 0.45}
    return {
        "name": name,
        "entries": 600,
        "accounts": 50,
        **shares,
        "gains": gains,
        "leader": next(iter(gains)),
    }


def _data_checks(codes, text):
    def tally(rows, amount):
        return {"rows": rows, "debit": Decimal(amount), "credit": Decimal(amount)}

    entry = {"entry": "000123", "date": dt.date(2024, 1, 1), "description": text, "source": ROW}
    return {
        "sources": [{"name": "lines.csv", "format": "CSV", "columns": {"account": text}, "rows_read": 3100}],
        "entry_key": "the column Entry",
        "read": tally(3100, "1000100.10"),
        "used": tally(3000, "900000.00"),
        "set_aside": [{"reason": "opening entry", **tally(100, "100100.10")}],
        "ties": True,
        "set_aside_entries": [{**entry, "reason": "opening entry", **tally(100, "100100.10")}],
        "set_aside_entry_count": 1,
        "trial_balance": [
            {"account": codes[0], "ledger": "10.00", "trial_balance": None, "difference": "10.00"}
        ],
        "warnings": [f"A warning about {text}."],
    }


def made_result(accounts=60, labels=(6, 14), moves=6, texts=()):
    """Two labelings, of which the first wins. `texts` take the place of the first codes, names and labels."""

    def named(pattern, total):
        return [*texts, *(pattern.format(n) for n in range(len(texts), total))][:total]

    codes, names = named("{:04d}", accounts), named("Account number {}", accounts)
    first, second = (texts[0], texts[2]) if texts else ("EB", "FS")
    text = " ".join(texts) or "Opening balances"
    chance = random.Random(0)
    pairs = Counter({(codes[1], codes[1]): 3})
    for code in codes * 4:
        pair = [code, codes[int(accounts * chance.random() ** 3)]]
        pairs[tuple(pair[:: chance.choice((1, -1))])] += int(chance.paretovariate(0.9))
    coarse, fine = (
        {code: classes[n % len(classes)] for n, code in enumerate(codes)}
        for classes in (named("Class {}", labels[0]), named("Statement caption {}", labels[1]))
    )
    overlaps = Counter((coarse[code], fine[code]) for code in codes)
    gains = {first: 0.171, second: 0.094}
    entry = {
        "entry": "0042",
        "date": dt.date(2024, 3, 9),
        "description": text,
        "money": "75.50",
        "source": ROW,
    }
    pattern = finding("U-1", debit_account=codes[0], credit_account=codes[1], strength=0.9, entries=[entry])
    pattern |= {"debit_label": "a", "credit_label": "b", "compound_only": False, "entry_count": 1}
    return Result.model_validate(
        {
            "title": text if texts else "Simulated company",
            "ledger": {
                **{
                    "entries": 1200,
                    "accounts": accounts,
                    "distinct_edges": len(pairs),
                    "edges": pairs.total(),
                },
                **{"self_loops": 3, "postings": 3000, "money": "900000.00", "currency": "EUR"},
                **{"first_date": dt.date(2024, 1, 2), "last_date": dt.date(2024, 12, 31)},
            },
            "labelings": [
                _labeling(score(second, labels[1], 0.36, 0.42), fine, pairs, moves),
                _labeling(score(first, labels[0], 0.28, 0.40), coarse, pairs, moves),
            ],
            "verdict": {
                **{
                    "winner": first,
                    "text": f"{first} fits the books better.",
                    "next_step": f"Review {text}.",
                },
                "checks": [
                    {"number": n, "name": f"Check {n}", "outcome": outcome, "text": f"About {second}."}
                    for n, outcome in enumerate(("passed", "failed", "not needed"), 1)
                ],
                "warnings": ["Most entries run through one account."],
            },
            "baselines": [score("activity", 8, 0.30, 0.35)],
            "shuffle_within": "type",
            "crossing": {
                **{"first": first, "second": second, "text": "They differ.", "differing_accounts": 9},
                "overlaps": [
                    {"first_label": a, "second_label": b, "accounts": n} for (a, b), n in overlaps.items()
                ],
                "gap": [{"labeling": first, "label": coarse[codes[0]], "contribution": 0.073}],
                "differing_gains": None,
            },
            "robustness": [
                _slice("Large entries", gains),
                _slice("Small entries", {first: None, second: None}),
            ],
            "drift": {
                **{"sample_entries": 300, "text": "The gain holds."},
                "periods": [
                    _slice(f"2024 Q{n}", {k: g + n / 100 for k, g in gains.items()}) for n in (1, 2, 3)
                ],
                "changed_accounts": [{"account": codes[2], "change": 0.8, "evidence": text}],
            },
            "accounts": [
                {"account": code, "name": name, "postings": 10 + n, "debit": "10.10", "credit": "0.00"}
                for n, (code, name) in enumerate(zip(codes, names, strict=True))
            ],
            "duplicates": [finding("D-1", accounts=codes[:2])],
            "dormant": [finding("Z-1", account="9999", name=text, last_posting=dt.date(2024, 2, 1))],
            "unusual": {
                **{"labeling": first, "threshold": "50.00", "pattern_count": 1, "entry_count": 1},
                **{"below_threshold_count": 4, "patterns": [pattern]},
            },
            "proposal": {
                **{"name": "Proposed", "based_on": first, "labels": coarse | {codes[0]: coarse[codes[1]]}},
                **{
                    "changes": [f"Move {codes[0]}."],
                    "gain_before": 0.15,
                    "gain_after": 0.162,
                    "text": "It helps.",
                },
            },
            "data_checks": _data_checks(codes, text),
            "run": {
                **{"created": dt.datetime(2025, 1, 15, 9, 30, tzinfo=dt.UTC), "seconds": 4.2},
                "inputs": [{"role": "ledger", "name": "lines.csv", "path": None, "sha256": "ab" * 32}],
                **{"summarizer_runs": 75, "settings": {"shuffles": 20, "seed": 0}},
                "versions": {"coa-eval": "0.1.0"},
            },
        }
    )


def edited(result, change):
    """A copy of `result`, after `change` has worked on its plain data."""
    stored = result.model_dump()
    change(stored)
    return Result.model_validate(stored)
