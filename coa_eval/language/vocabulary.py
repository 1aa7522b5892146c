"""The words that ledgers use: headers for each role, sides, totals and account types."""

import functools
import re
import unicodedata
from collections.abc import Iterable

# For each role its headers, the surest first.
_HEADERS = {
    "debit_account": """debit account, debit account no, debit account code, account debit, dr account,
        account dr, debit acct, compte débit, compte de débit, compte au débit, compte débité, Sollkonto,
        Konto Soll, Soll Kto, KtSoll,
        cuenta debe, cuenta de cargo, cuenta débito, debetrekening, rekening debet,
        debetkonto, conta débito, conta de débito, conta a débito, conto dare""",
    "credit_account": """credit account, credit account no, credit account code, account credit, cr account,
        account cr, credit acct, compte crédit, compte de crédit, compte au crédit, compte crédité,
        Habenkonto, Konto Haben, Haben Kto, KtHaben,
        cuenta haber, cuenta de abono, cuenta crédito, creditrekening,
        rekening credit, kreditkonto, conta crédito, conta de crédito, conta a crédito, conto avere""",
    "account": """GL account no, GL account code, account no, account code, distribution account no,
        ledger account no, nominal code, nominal account, N/C, GL code, GL no, acct no, acct code, acc no,
        acc code, main account, natural account, GL account, GL acct, general ledger account,
        ledger account, ledger code, nominal, CompteNum, n° compte, n° de compte, compte n°, code compte,
        compte général, n° compte général, compte comptable, Kontonummer, Sachkonto, Sachkontonummer,
        Hauptbuchkonto, Kto Nr, subcuenta, código de cuenta, código cuenta, nº cuenta, nº de cuenta,
        cuenta contable, grootboekrekening, grootboeknummer, grootboekrekeningnummer, rekeningnummer,
        grootboek, código da conta, código conta, nº conta, nº da conta, conta contábil, codice conto,
        GL account ID, account ID, account, acct, compte, Konto, Kto, cuenta, rekening, conta, conto,
        A/C code, A/C, código, account ref, nominal no, nominal ledger code, GL,
        Hauptbuch, grootboekcode, rekeningcode, código contable, conta SNC""",
    "name": """account full name, full account name, account name, GL account name, ledger account name,
        account description, GL account description, account desc, account title, nominal name, acct name,
        GL name, distribution account, CompteLib, libellé compte, libellé du compte, intitulé du compte,
        intitulé compte, nom du compte, intitulé, Kontobezeichnung, Kontoname, Kontenbezeichnung,
        Kontobeschriftung, nombre de cuenta, nombre de la cuenta, nombre cuenta, título, rekeningnaam,
        naam rekening, grootboeknaam, omschrijving rekening, kontonamn, kontonavn, benämning, nome da conta,
        nome conta, designação, full name, account titles, account titles and explanation,
        account, GL account, compte, Konto, cuenta, rekening, conta""",
    "debit": """local debit, base debit, debit LC,
        debit, debit amount, amount debit, debits, dr, dr amount, amount dr, debit value,
        accounted dr, accounted debit, debit amt, montant débit, mouvement débit, Soll, Sollbetrag,
        Betrag Soll, Umsatz Soll, debe, importe debe, cargo, cargos, debet, debetbedrag, bedrag debet,
        debetbelopp, débito, débitos, valor débito, dare, entered dr""",
    "credit": """local credit, base credit, credit LC,
        credit, credit amount, amount credit, credits, cr, cr amount, amount cr, credit value,
        accounted cr, accounted credit, credit amt, montant crédit, mouvement crédit, Haben, Habenbetrag,
        Betrag Haben, Umsatz Haben, haber, importe haber, abono, abonos, kredit, creditbedrag,
        bedrag credit, kreditbelopp, crédito, créditos, valor crédito, avere, entered cr""",
    "amount": """amount in local currency, amount in company code currency, amount in accounting currency,
        accounting currency amount, functional amount, local amount, base amount, amount LC, amount LCY,
        amount in LC, amount in CC currency, company code currency value, accounted amount,
        Betrag in Hauswährung, Betrag Hauswährung, Betrag Hauswähr, Betrag in HW, Betrag in BuKrs-Währung,
        signed amount, amount, net amount, line amount, posting amount, amt, montant,
        Betrag, Buchungsbetrag, Umsatz, importe, monto, bedrag, belopp, beløp, beløb, montante, valor,
        importo, value, transaction amount, net""",
    "side": """D/C, Dr/Cr, debit/credit, credit/debit, C/D, Cr/Dr, debit or credit, debit credit indicator,
        credit debit indicator, amount credit debit indicator, debit/credit ind, debit/credit code,
        D/C indicator, Dr/Cr indicator, side, sens, S/H, Soll/Haben, Soll/Haben-Kennzeichen,
        S/H-Kennzeichen, D/H, debe/haber, debet/credit, D/K, debet/kredit, natureza, débito/crédito, D/A""",
    "entry": """entry ID, journal entry ID, journal entry no, JE ID, JE no, JE header ID, journal ID,
        transaction ID, trans ID, txn ID, tx ID, transaction no, trans no, txn no, journal no, entry no,
        journal entry, entry, JE, voucher no, voucher ID, voucher, transaction, EcritureNum, n° écriture,
        n° d'écriture, écriture, n° mouvement, Buchungsnummer, Buchungs-ID, Buchung, asiento, nº asiento,
        nº de asiento, póliza, nº póliza, boekingsnummer, boekstuknummer, boekstuk, journaalpost, vernr,
        verifikationsnummer, verifikation, verifikat, bilagsnummer, bilag, lançamento, nº lançamento,
        nº do lançamento, nº de lançamento, nº registrazione, GL entry ID, GL transaction ID,
        journal ref, journal reference, entry ref, transaction ref, Transaktionsnummer, Journalnummer,
        Buchungssatz, pièce comptable, n° transaction, Bkst.nr., nº diário, asiento contable, ver.nr,
        verifikatnummer""",
    "document": """document no, doc no, document ID, accounting document, document, n° pièce, n° de pièce,
        pièce, PieceRef, Belegnummer, Beleg, comprobante, nº comprobante, documento, nº documento,
        nº do documento""",
    "reference": "no, ID, reference, reference no, ref, ref no, Referenz, referencia, Belegfeld 1",
    "date": """posting date, effective date, accounting date, GL date, entry date, journal date, date,
        transaction date, trans date, txn date, post date, voucher date, EcritureDate, date écriture,
        date d'écriture, date comptable, date de comptabilisation, Buchungsdatum, Datum, fecha,
        fecha contable, fecha asiento, boekdatum, boekingsdatum, bokföringsdatum, verifikationsdatum,
        verdatum, dato, data, data lançamento, data do lançamento, document date, Belegdatum, date pièce,
        posted date, posted on, posted at, booking date, timestamp""",
    "journal": """journal code, code journal, journal, journal name, journal type, book, daybook, series,
        voucher series, voucher type, source, source code, Jnl, Belegkreis, Belegart, diario, dagboek, serie,
        verifikationsserie, transaction type, document type""",
    "company": """company code, company, company ID, company name, legal entity, entity, subsidiary, société,
        Buchungskreis, Mandant, Firma, empresa, sociedad, administratie, bedrijf, företag, bolag""",
    "year": """fiscal year, financial year, FY, year, exercice, Geschäftsjahr, Wirtschaftsjahr, Jahr,
        ejercicio, año, boekjaar, räkenskapsår, exercício""",
    "period": "period, fiscal period, posting period, accounting period, période, Buchungsperiode, periodo",
    "description": """description, memo, memo/description, narration, narrative, entry description,
        journal description, line description, JE line description, details, text, label, particulars,
        EcritureLib, libellé, libellé écriture, Buchungstext, Beschreibung, concepto, descripción,
        omschrijving, beskrivning, verifikationstext, transaktionstext, tekst, descrição, histórico,
        descrizione, remarks""",
    "currency": """local currency, ledger currency, accounting currency, company currency, base currency,
        functional currency, Hauswährung, currency, currency code, commodity, ccy, devise, Währung, moneda,
        valuta, moeda""",
    "subledger": """subledger, subledger account, CompAuxNum, compte auxiliaire, auxiliaire, tiers,
        Personenkonto, partner, party, customer/vendor, contact""",
    "counter_account": """Gegenkonto, contra account, counter account, offset account, contrepartie,
        compte de contrepartie, contrapartida, tegenrekening, motkonto""",
    "status": """posting status, entry status, journal status, journal entry status, transaction status,
        parent state, move_id/state, status, state, statut, état, estado""",
    "balance": """balance, running balance, closing balance, ending balance, end balance, opening balance,
        beginning balance, debit balance, credit balance, YTD debit, YTD credit, solde, solde débit,
        solde crédit, solde débiteur, solde créditeur, Saldo, Endsaldo, saldo final, eindsaldo,
        utgående saldo, utgående balans""",
    "labeling": """account type, account subtype, account class, account category, account subcategory,
        account group, account internal group, root type, detail type, FS caption, parent account,
        financial statement caption, type de compte, classe de compte, Kontoart, Kontotyp, Kontenklasse,
        tipo de cuenta, rekeningtype, rekeningsoort, RGS code, SRU, tipo de conta""",
    "foreign_amount": """amount in currency, amount currency, foreign amount, amount in document currency,
        amount in transaction currency, currency amount, FX amount, original amount, Montantdevise,
        entered dr, entered debit, entered amount, amount foreign currency, source currency amount,
        debit in transaction currency, montant en devise, exchange rate, Fremdwährungsbetrag, Kurs""",
}
ROLES = (
    *("entry", "date", "account", "name", "debit", "credit", "amount", "side", "debit_account"),
    *("credit_account", "counter_account", "description", "journal", "company", "year", "period"),
    *("currency", "subledger", "status"),
)
_BRACKETS = re.compile(r"\s*[(\[].*?[)\]]")
_CODES = "usd|eur|euros?|gbp|chf|sek|nok|dkk|cad|aud|nzd|jpy|inr|brl|mxn|zar|pln|cny|hkd|sgd|aed|kr|lcy"
_CURRENCY = re.compile(rf"(?:[\s_]+(?:in|en))?[\s_,/-]+(?:{_CODES})$|^(?:{_CODES})[\s_]+", re.IGNORECASE)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_SHORT_WORDS = {
    "account": "acct acc accnt",
    "amount": "amt amnt",
    "code": "cd",
    "currency": "cur curr crcy ccy",
    "date": "dt",
    "document": "doc",
    "journal": "jnl jrnl jrn",
    "local": "loc",
    "posting": "pstng",
    "transaction": "trans tran txn trx",
}
_IN_FULL = {short: word for word, shorts in _SHORT_WORDS.items() for short in shorts.split()}
# Extracts put the table or a label beside SAP's name for a field: BSEG-HKONT, G/L Account (HKONT).
_SAP_FIELD = re.compile(
    r"(?<![A-Z])(?:BELNR|R?BUKRS|GJAHR|HKONT|RACCT|SHKZG|DRCRK|DMBTR|WRBTR|HSL|RLDNR|BSTAT|POPER|MONAT|"
    r"BUDAT|BLDAT|BLART|SGTXT|BKTXT|RHCUR|HWAER)(?![A-Z])"
)


def plain(text: str) -> str:
    """Without case and accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@functools.lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without case, accents, spaces, punctuation and the spellings of "number"."""
    text = re.sub(r"[\W_]+", "", re.sub(r"#|n\.?\s?°|n\.o|№", "no", plain(header[:200])))
    text = re.sub(r"number|nummer|numero|(?:num|nbr|nr)$|^(?:num|nro|nr)", "no", text)
    return text.replace("ae", "a").replace("oe", "o").replace("ue", "u")


@functools.lru_cache(maxsize=4096)
def header_keys(header: str) -> tuple[str, ...]:
    """The header's key, then its keys without a remark or a currency, and with short words in full."""
    header = unicodedata.normalize("NFKC", header[:200])
    shorter = [header, _BRACKETS.sub("", header), _CURRENCY.sub("", header)]
    shorter += [_WORD.sub(lambda word: _IN_FULL.get(word[0].lower(), word[0]), text) for text in shorter]
    return tuple(filter(None, dict.fromkeys(map(header_key, [*shorter, *_SAP_FIELD.findall(header)]))))


HEADERS = {role: [header_key(header) for header in text.split(",")] for role, text in _HEADERS.items()}
_KNOWN = {key for keys in HEADERS.values() for key in keys} | {"belnr", "hkont", "racct", "gjahr"}


def known_headers(row: Iterable[str]) -> int:
    return sum(len(cell) < 80 and not _KNOWN.isdisjoint(header_keys(cell)) for cell in row if cell)


SIDES = {
    **dict.fromkeys(["d", "dr", "db", "dt", "deb", "debit", "debet", "debito", "debe", "dare", "cargo"], 1),
    **dict.fromkeys(["s", "soll", "jd", "journal debit", "+1", "1", "+"], 1),
    **dict.fromkeys(
        ["c", "cr", "ct", "cred", "credit", "kredit", "credito", "k", "kr", "avere", "abono"], -1
    ),
    **dict.fromkeys(["h", "haben", "haber", "a", "jc", "journal credit", "-1", "-"], -1),
}

_TOTAL = (
    r"(?:(?:grand|report|sub|sous|page|account|net)[ -]?)?"
    r"(?:totals?|totaux|totaal|totale|totales|totais|totalt|sum|summe|summen|summa|suma|sumas|soma|"
    r"gesamt|gesamtsumme|zwischensumme|eindtotaal|cumul|omslutning|gesamtergebnis|totalsumma)"
)
_BALANCE = (
    r"(?:(?:opening|closing|beginning|ending|starting|initial|previous|history|account)(?: balance)?|balance|"
    r"(?:balance )?(?:[bc]/?[fd]|(?:brought|carried) forward)|balance forward|net (?:movement|change)|"
    r"solde.*|report|à reporter|(?:report )?[aà][ -]nouveaux?|saldo.*|anfangs(?:saldo|bestand)|übertrag|"
    r"end(?:saldo|bestand)|vortrag|eb-wert|(?:begin|eind)(?:saldo|balans)|(?:in|ut)gående (?:saldo|balans))"
)
# Regular expressions for the cells that name a row which is no posting.
BARE_TOTAL = rf"^[\W]*{_TOTAL}(?:\W*$|\s+(?:for|général|general|geral|compte|du|konto|journal)\b|\W+\d)"
TOTAL_ALONE = rf"^\W*{_TOTAL}\W*$"
TOTAL = rf"^[\W]*{_TOTAL}(?:\PL|$)|\s{_TOTAL}:?$|^\*+$"
SUBTOTAL = rf"\s(?:{_TOTAL}|ergebnis)$|^\*+$"  # as a spreadsheet and SAP mark them
BALANCE = rf"^['\"*\s]*{_BALANCE}(?:\s*$|\s*[^\pL\s]|\s+(?:as|at|on|per|au)\s)"
ENTRY_HEADING = r"^(?:id|journal|entry|transaction|voucher)(?:\s+(?:id|no\.?))?[\s:#]+\pL{0,4}-?\d"
UNPOSTED = (
    r"^(?:draft|unposted|not posted|cancell?ed|cancel|void|voided|deleted|brouillon|annulée?|entwurf|"
    r"abgebrochen|borrador|cancelado|concept|geannuleerd|utkast|rascunho|non comptabilisée?|nicht gebucht|"
    r"ungebucht|sin publicar|no publicado|niet geboekt|parked|rejected|template|non-?posting)$"
)

# The first that matches a type's name gives its basic type.
_BASIC_TYPES = {
    "asset": r"^asset|prepa|receivable",
    "liability": r"^liabilit|payable|liab$|deferred revenue|unearned",
    "expense": r"expense|^(?:ex)?exp$|cogs|cost|overhead|depreciatn|^charges?$|aufwand|gasto|kost",
    "income": r"income|revenue|^(?:ex)?inc$|^sales$|^produits?$|ertrag|erlos|ingreso|opbrengst|intakt",
    "equity": r"equity|capita|retained|eigenkapital|patrimonio|eigen vermogen|eget kapital",
}
_ASSETS = r"asset|bank|cash|^ar$|acctrec|^(?:non)?current$|^fixed$|inventory|^a[ck]?ti[fv]|tillgang"
_LIABILITIES = r"liabilit|^ap$|acctpay|ccard|credit card|credcard|^payg$|^pasivo|^passivo|skuld|verbindlich"


def basic_type(account_type: str) -> str | None:
    patterns = (*_BASIC_TYPES.items(), ("liability", _LIABILITIES), ("asset", _ASSETS))
    return next((kind for kind, pattern in patterns if re.search(pattern, plain(account_type))), None)
