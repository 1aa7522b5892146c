"""Accounts whose names say one thing, and differ only in a year, a department, a supplier or the like."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from coa_eval.natures.catalogue import Topic
from coa_eval.natures.classify import classify
from coa_eval.natures.model import Facts
from coa_eval.redesign import names
from coa_eval.redesign.names import Word, stem_of, words_in
from coa_eval.redesign.old_chart import OldAccount
from coa_eval.redesign.walls import is_traded

_SEPARATOR = re.compile(r"\s+[-–—/]\s+|\s*[:(,]\s*")
_YEAR = re.compile(r"(?:fy)?(?:19[89]|20[0-4])\d|fy\d\d")
_EDGES = " -–—/:,.()#"
_PARTIES = {"trade_payables": "supplier", "trade_receivables": "customer"}
_BY_TOPIC = {"donations_received": "donor or source"}
# Without a word that tells the dimension, a few endings may be kinds of cost that are worth their accounts.
_FEW, _MANY = 3, 6


class Reading(NamedTuple):
    """One way to read a name as a subject and a value."""

    subject: str  # as it is written
    stem: tuple[str, ...]
    value: str
    dimension: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Series:
    members: list[OldAccount]
    name: str
    dimension: str | None


class SeriesFinder:
    """It looks at the whole chart first, since an ending that recurs under several subjects is a value."""

    def __init__(self, accounts: Sequence[OldAccount], *, bold: bool) -> None:
        self._bold = bold
        self._endings = {a.code: list(_by_ending(a.name, anywhere=bold)) for a in accounts}
        readings = [each for own in self._endings.values() for each in own]
        self._subjects = Counter(value for value, _ in {(r.value.casefold(), r.stem) for r in readings})
        shared = Counter(reading.stem for reading in readings)
        # The basic type tells donations that are received from those that are given.
        texts = {
            (text, account.identity.nature.basic_type)
            for account in accounts
            for reading in self._endings[account.code]
            if account.identity and shared[reading.stem] > 1
            for text in (_leaf(reading.subject), reading.value)
        }
        facts = [
            Facts(account=f"#{at}", name=text, basic_type=kind)
            for at, (text, kind) in enumerate(sorted(texts))
        ]
        found = classify(facts, "none").accounts if facts else {}
        self._topics = {(each.name, each.basic_type): found[each.account].by_name for each in facts}

    def _says(self, text: str, account: OldAccount) -> Topic | None:
        """What a part of the account's name would say as a name of its own."""
        return account.identity and self._topics.get((text, account.identity.nature.basic_type))

    def find(self, accounts: Sequence[OldAccount]) -> Iterator[Series]:
        """Among accounts of one compartment, the busiest first. No account is in two series."""
        left = list(accounts)
        for rule in (_loan_interest, self._by_endings, _by_values, _parties):
            for series in list(rule(left)):
                members = [account for account in series.members if account in left]
                if len(members) > 1:
                    left = [account for account in left if account not in members]
                    yield Series(members=members, name=series.name, dimension=series.dimension)

    def _by_endings(self, accounts: Sequence[OldAccount]) -> Iterator[Series]:
        for read, plain in _by_stem(accounts, ((a, r) for a in accounts for r in self._endings[a.code])):
            first, reading = read[0]
            said = self._says(_leaf(reading.subject), first)
            if not (said and first.identity and said.nature is first.identity.nature):
                continue
            values = [each for _, each in read]
            recurs = all(self._subjects[each.value.casefold()] > 2 for each in values)
            is_dimension = all(each.dimension for each in values) or recurs
            if not is_dimension and len(read) < _MANY:
                # "Utilities - water" and "Utilities - gas" are two kinds of cost, like most steps of a path.
                read = [(a, each) for a, each in read if each.dimension or self._may_be_value(each, a)]
                may_differ_in_rate = is_traded(first) and first.rate is None and not self._bold
                if len(read) < _FEW or may_differ_in_rate:
                    continue
            dimensions = {each.dimension for _, each in read}
            if dimensions == {None}:
                dimensions = {_BY_TOPIC.get(first.topic or "")}
            yield Series(
                members=[*(account for account, _ in read), *plain],
                name=reading.subject,
                dimension=dimensions.pop() if len(dimensions) == 1 else None,
            )

    def _may_be_value(self, reading: Reading, account: OldAccount) -> bool:
        is_path = account.name.startswith(f"{reading.subject}:") and not self._bold
        return not (is_path or self._says(reading.value, account) or names.GENERAL.found(reading.value))


def _by_stem(
    accounts: Sequence[OldAccount], readings: Iterable[tuple[OldAccount, Reading]]
) -> Iterator[tuple[list[tuple[OldAccount, Reading]], list[OldAccount]]]:
    """The readings of each stem, the longest first, and the accounts whose whole name is that stem."""
    read, plain = defaultdict(list), defaultdict(list)
    for account, reading in readings:
        read[reading.stem].append((account, reading))
    for account in accounts:
        plain[stem_of(words_in(account.name))].append(account)
    for stem in sorted(read, key=len, reverse=True):
        if stem and len(read[stem]) + len(plain[stem]) > 1:
            yield read[stem], plain[stem]


def _leaf(subject: str) -> str:
    return subject.rpartition(":")[2]


def _by_ending(name: str, *, anywhere: bool) -> Iterator[Reading]:
    """Cut at the last separator. `anywhere` takes the last word of a name that has none."""
    cuts = [(found.start(), found.end()) for found in _SEPARATOR.finditer(name)]
    words = words_in(name)
    if not cuts and anywhere and len(words) > 1:
        cuts = [(words[-2].end, words[-1].start)]
    for end, start in cuts[-1:]:
        subject, value = name[:end], name[start:].strip(_EDGES)
        if subject and value:
            yield Reading(subject, stem_of(words_in(subject)), value, _dimension(words_in(value)))


def _dimension(value: Sequence[Word]) -> str | None:
    """What all the words are a value of."""
    for dimension, span in _values(value):
        if len(span) == len(value):
            return dimension
    for dimension, phrases in names.HEADINGS.items():
        if dimension in ("project", "supplier", "customer") and any(
            span.start == 0 and len(span) < len(value) for span in phrases.spans(value)
        ):
            return dimension
    return None


def _values(words: Sequence[Word]) -> Iterator[tuple[str, range]]:
    for at, word in enumerate(words):
        if _YEAR.fullmatch(word.text):
            runs_on = at + 1 < len(words) and words[at + 1].text.isdecimal()  # as in 2024/25
            yield "year", range(at, at + 1 + runs_on)
    for dimension, phrases in names.HEADINGS.items():
        for span in phrases.spans(words):
            value = words[span.stop].text if span.stop < len(words) else ""
            if any(map(str.isdigit, value)) or (len(value) == 1 and span.stop + 1 == len(words)):
                yield dimension, range(span.start, span.stop + 1)
    for dimension, phrases in names.VALUES.items():
        yield from ((dimension, span) for span in phrases.spans(words))


def _by_values(accounts: Sequence[OldAccount]) -> Iterator[Series]:
    """Names with a known value anywhere in them, such as "Sales salaries" or "Rent 2023"."""

    def readings(account: OldAccount) -> Iterator[tuple[OldAccount, Reading]]:
        name, words = account.name, words_in(account.name)
        for dimension, span in _values(words):
            start, end = words[span.start].start, words[span.stop - 1].end
            rest = " ".join(filter(None, (name[:start].rstrip(_EDGES), name[end:].lstrip(_EDGES))))
            subject = rest[:1].upper() + rest[1:]
            yield account, Reading(subject, stem_of(words_in(rest)), name[start:end].casefold(), dimension)

    named = [account for account in accounts if account.identity and account.identity.by_name]
    for read, plain in _by_stem(named, (each for account in named for each in readings(account))):
        dimension, _ = Counter(each.dimension for _, each in read).most_common(1)[0]
        read = [(account, each) for account, each in read if each.dimension == dimension]
        if len({each.value for _, each in read}) > 1:
            members = list(dict.fromkeys([*(account for account, _ in read), *plain]))
            yield Series(members=members, name=read[0][1].subject, dimension=dimension)


def _loan_interest(accounts: Sequence[OldAccount]) -> Iterator[Series]:
    subjects, values = {}, set()
    for account in accounts:
        words = words_in(account.name)
        interest, loan = names.INTEREST.spans(words), names.LOAN.spans(words)
        if account.topic == "interest_expense" and interest and loan:
            first, last = sorted((interest[0].start, loan[0].start))
            start = 0 if ":" in account.name[: words[first].start] else words[first].start
            subject = account.name[start : words[last].end]
            subjects[account] = subject[:1].upper() + subject[1:]
            values.add(_dimension(words[last + 1 :]))
    if subjects:
        # "Interest on loans - North" is one for each site.
        dimension = "loan" if values == {None} else None
        yield Series(members=list(subjects), name=next(iter(subjects.values())), dimension=dimension)


def _parties(accounts: Sequence[OldAccount]) -> Iterator[Series]:
    """Accounts that their numbers make payables or receivables, and that bear only somebody's name."""
    dimension = _PARTIES.get(accounts[0].topic or "") if accounts else None
    # A name such as "Subaccount 4000012" is nobody's.
    named = [account for account in accounts if account.name and account.code not in account.name]
    members = [a for a in named if a.identity and a.identity.by_number and not a.identity.by_name]
    if dimension and len(members) >= _FEW and members[0].identity:
        yield Series(members=members, name=members[0].identity.topic.caption, dimension=dimension)
