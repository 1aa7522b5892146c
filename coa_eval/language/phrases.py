"""How bookkeepers name opening and closing entries. The patterns are RE2, matched without case."""

_OPENING = (
    # English
    r"(opening|beginning|starting|initial|conversion) (trial )?balances?"
    r"( entry| entries| journal| brought forward| b/fw?d?)?",
    r"opening (entry|entries|journal|balance sheet)",
    r"balances? (brought forward|carried forward|carry ?forward|forward|b/fw?d?)",
    r"brought forward balances?",
    # French
    r"((reports?|soldes?|reprises?|journal|[eé]critures?)( des?| d.)? ?)?[aà][ -]?nouveaux?",
    r"(bilan|soldes?|balance|[eé]critures?|journal) d.ouverture",
    r"(r[eé])?ouverture (des comptes|d.exercice|de l.exercice)",
    r"reprise des? (soldes?|balance)",
    # German
    r"er(ö|oe?)ffnungs(bilanz(werte?)?|buchung(en)?|sald(o|en))",
    r"sald(o|en)vortr(ag|äge|aege)( sachkonten| debitoren| kreditoren)?",
    r"eb[ -]?(werte?|buchung(en)?)",
    r"anfangsbest(and|ände|aende)",
    # Spanish, Portuguese, Italian
    r"(asiento|p[oó]liza|balance|saldos?|lan[cç]amentos?|di[aá]rio) de (apertura|abertura)",
    r"(ri?e?)?(apertura|abertura) (del? |do |dei |di )?(ejercicio|exerc[ií]cio|esercizio|conti|contas)",
    r"saldos? inicia(l|les|is)",
    r"sald[oi] inizial[ei]",
    r"bilancio di apertura",
    # Dutch
    r"(begin|openings)(balans|saldo|saldi)",
    # Nordic
    r"ing[aå]ende (balans(er)?|saldon?)",
    r"inng[aå]ende (balanse|saldo)",
    r"([aå]pnings|[aå]bnings)balan[sc]e",
    r"primo ?(saldo|saldi|postering(er)?)",
    r"alkusaldot?|avaava tase",
    # Polish
    r"bilans otwarcia",
)
_CLOSING = (
    r"(year[ -]?end |period[ -]?end )?closing (entry|entries|journal|balances|voucher)",
    r"year[ -]?end clos(e|ing)",
    r"close (of |the )?(fiscal )?(year|books|income statement)",
    r"(close|closing) (p&l|income and expenses?|revenues? and expenses?)( accounts)?( to retained earnings)?",
    r"(bilan|[eé]critures?|journal) de cl[oô]ture",
    r"cl[oô]ture (des comptes|d.exercice|de l.exercice)",
    r"solde des comptes de (gestion|charges|produits)",
    r"schlussbilanz(buchung(en)?)?",
    r"abschluss (der )?(guv|erfolgskonten|bestandskonten)",
    r"(asiento|p[oó]liza|lan[cç]amentos?) de (cierre|encerramento)",
    r"(cierre|encerramento|chiusura) (del? |do |dei |di )?(ejercicio|exerc[ií]cio|esercizio|conti|contas)",
    r"apura(mento|[cç][aã]o) d[eo]s? resultados?",
    r"bilancio di chiusura",
    r"eindbalans|slotbalans|jaarafsluiting|afsluiting boekjaar",
    r"utg[aå]ende balans(er?)?",
    r"bilans zamkni[eę]cia",
)
# Too common to trust in a description, but plain as the whole name of a journal.
_OPENING_JOURNALS = r"opening|ouverture|er(ö|oe?)ffnung|apertura|abertura"
_CLOSING_JOURNALS = r"cierre|encerramento|chiusura"

# These also abbreviate other things, such as electronic or internet banking, so the dates must agree.
OPENING_CODES = r"^\s*(a[ .-]?n\.?|ano|anv|ran|ouv|open|opn|eb|ib|ob|bo)\s*\d*\s*$"
CLOSING_CODES = r"^\s*(clo|clot|cl[oô]ture|close|closing|abschluss|ub)\s*\d*\s*$"

# What may follow a phrase: a date, and the small words that introduce one.
_WHEN = (
    r"([^\pL]|\b(as|at|of|on|for|from|per|fy\d*|year|au|du|exercice|zum|aus|vorjahr|al?|del?|em|ejercicio"
    r"|boekjaar|[0-9]+(st|th|er)|jan\pL*|feb\pL*|march|mar|apr|april|may|june?|july?|aug|august|sept?"
    r"|september|oct|october|nov|november|d[eé][cz](emb\pL+)?)\b)*"
)
_REMARK = r"(:| [-–—] | \().*"


def _whole(phrases: tuple[str, ...]) -> str:
    return rf"^[^\pL]*({'|'.join(phrases)}){_WHEN}({_REMARK})?$"


def _leading(phrases: tuple[str, ...]) -> str:
    return rf"^[^\pL]*({'|'.join(phrases)})([^\pL]|$)"


ANY_LEADING = _leading(_OPENING + _CLOSING)
LEADING = {"opening": _leading(_OPENING), "closing": _leading(_CLOSING)}
WHOLE = {"opening": _whole(_OPENING), "closing": _whole(_CLOSING)}
JOURNALS = {
    "opening": _whole((*_OPENING, _OPENING_JOURNALS)),
    "closing": _whole((*_CLOSING, _CLOSING_JOURNALS)),
}
CODES = {"opening": OPENING_CODES, "closing": CLOSING_CODES}
