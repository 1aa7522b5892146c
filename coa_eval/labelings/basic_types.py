"""Asset, liability, equity, income or expense: from what a source calls an account, never from its number."""

import re
from collections.abc import Mapping

from coa_eval.language.text import fold, vocabulary
from coa_eval.result.record import BasicType

_TYPE_HEADER = re.compile(
    r"typ|tipo|class|klass|clase|categor|kategor|nature|soort|kontoart|kontenart|level1$"
)

# The plain words in several languages, then the account types of common bookkeeping systems.
_WORDS: dict[BasicType, str] = {
    "asset": """asset, assets, actif, actifs, Aktiva, Aktiv, Aktivkonto, Vermögen, Anlagevermögen,
        Umlaufvermögen, activo, activos, activa, ativo, ativos, attività, attivo, tillgång, tillgångar,
        eiendel, eiendeler, aktiver, bank, cash, bank and cash, cash and cash equivalents, receivable,
        receivables, accounts receivable, accounts receivable (A/R), AR, inventory, stock, mutual,
        prepayment, prepayments, fixed, OCASSET, FIXASSET, OASSET, AcctRec, OthCurrAsset, OthAsset""",
    "liability": """liability, liabilities, passif, passifs, dettes, Passiva, Passiv, Passivkonto,
        Fremdkapital, Verbindlichkeit, Verbindlichkeiten, pasivo, pasivos, passivo, passività, schulden,
        skuld, skulder, gjeld, gæld, payable, payables, accounts payable, accounts payable (A/P), AP,
        credit card, CCARD, OCLIAB, LTLIAB, CURRLIAB, TERMLIAB, AcctPay, CredCard, OthCurrLiab,
        LongTermLiab, deferred revenue, deferred income""",
    "equity": """equity, capital, owner's equity, shareholders' equity, stockholders' equity, net assets,
        retained earnings, current year earnings, capitaux propres, fonds propres, Eigenkapital, patrimonio,
        patrimonio neto, patrimônio líquido, capital próprio, patrimonio netto, eigen vermogen, eget kapital,
        egenkapital""",
    "income": """income, revenue, revenues, sales, turnover, INC, EXINC, OthIncome, produit, produits, Ertrag,
        Erträge, Erlös, Erlöse, ingreso, ingresos, receita, receitas, rendimentos, ricavi, opbrengsten, omzet,
        baten, intäkt, intäkter, inntekt, inntekter, indtægter""",
    "expense": """expense, expenses, expenditure, cost, costs, cost of goods sold, cost of sales,
        cost of revenue, COGS, overhead, overheads, DEPRECIATN, EXP, EXEXP, OthExpense, charge, charges,
        Aufwand, Aufwendungen, Kosten, gasto, gastos, despesa, despesas, custos, costi, lasten, kostnad,
        kostnader, omkostninger""",
}
_TYPES = {word: kind for kind, words in _WORDS.items() for word in vocabulary(words)}
_QUALIFIERS = re.compile(
    "^(?:other|non|current|fixed|longterm|shortterm|operating|financial|direct|intangible)+"
)
_SYSTEM_PREFIX = re.compile("(asset|liability|equity|income|expense)_[a-z_]+")  # Odoo: asset_cash
_LETTERS: tuple[dict[str, BasicType], ...] = (
    {"t": "asset", "s": "liability", "i": "income", "k": "expense"},  # SIE
    {"a": "asset", "l": "liability", "q": "equity", "r": "income", "i": "income", "x": "expense"},
)


def basic_type(word: str) -> BasicType | None:
    if prefixed := _SYSTEM_PREFIX.fullmatch(word):
        word = prefixed[1]
    folded = fold(word).lstrip("0123456789")
    return _TYPES.get(folded) or _TYPES.get(_QUALIFIERS.sub("", folded))


def is_type_header(header: str) -> bool:
    return _TYPE_HEADER.search(fold(header)) is not None


def basic_types(labels: Mapping[str, str], *, least_share: float = 0.8) -> dict[str, BasicType]:
    """The type of each account whose label names one, if at least that share of the labels do."""
    words = set(labels.values())
    known = {word: basic_type(word) for word in words}
    for letters in _LETTERS:
        if len(words) >= 3 and all(word.casefold() in letters for word in words):
            known = {word: letters[word.casefold()] for word in words}
    types = {account: kind for account, word in labels.items() if (kind := known[word])}
    return types if len(types) >= least_share * len(labels) else {}
