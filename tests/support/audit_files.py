"""Write a list of entries as each kind of audit file."""

from xml.sax.saxutils import escape

TEXT = 'Å "b" & {c} <d>'


def tag(name, *content, **children):
    inner = "".join(map(str, content)) + "".join(tag(key, value) for key, value in children.items())
    return f"<{name}>{inner}</{name}>\n"


def _document(root, body, namespace="", encoding="UTF-8"):
    text = f'<?xml version="1.0" encoding="{encoding}"?>\n<{root} xmlns="{namespace}">\n{body}</{root}>\n'
    return text.encode(encoding)


def _side(amount):
    return "Debit" if amount >= 0 else "Credit"


def sie(entries, head=""):
    text = TEXT.replace('"', '\\"')
    lines = ["#FLAGGA 0", "#FORMAT PC8", "#SIETYP 4", head]
    for entry in entries:
        rows = [f'\t#TRANS {account} {{1 "a b"}} {amount}' for account, amount in entry]
        lines += [f'#VER "" "" 20250131 "{text}"', "{", *rows, "}"]
    return "\r\n".join(lines).encode("cp437")


def _saft(entries, lines_of, namespace, master="", **fields):
    fields = {"TransactionID": 1, "TransactionDate": "2025-01-31", "Description": escape(TEXT), **fields}
    transactions = "".join(tag("Transaction", lines_of(entry), **fields) for entry in entries)
    body = tag("MasterFiles", master) + tag("GeneralLedgerEntries", tag("Journal", transactions))
    return _document("AuditFile", body, namespace)


def _oecd_lines(name):
    def line(account, amount):
        tax = tag("TaxInformation", TaxAmount=tag("Amount", 1))
        return tag(name, tax, tag(f"{_side(amount)}Amount", Amount=abs(amount)), AccountID=account)

    return lambda entry: "".join(line(*posting) for posting in entry)


def saft_norway(entries, **more):
    return _saft(entries, _oecd_lines("Line"), "urn:StandardAuditFile-Taxation-Financial:NO", **more)


def saft_romania(entries):
    return _saft(entries, _oecd_lines("TransactionLine"), "mfp:anaf:dgti:d406:declaratie:v1")


def _portuguese_line(name, account, amount):
    return tag(name, tag(f"{_side(amount)}Amount", abs(amount)), AccountID=account)


def saft_portugal(entries, **more):
    def lines(entry):
        return tag("Lines", *(_portuguese_line(f"{_side(x)}Line", account, x) for account, x in entry))

    return _saft(entries, lines, "urn:OECD:StandardAuditFile-Tax:PT_1.04_01", **more)


def saft_portugal_103(entries):
    def lines(entry):
        return "".join(_portuguese_line("Line", *posting) for posting in entry)

    return _saft(entries, lines, "urn:OECD:StandardAuditFile-Tax:PT_1.03_01")


def xaf(entries, version="3.2", chart="", totals="", journal=""):
    def transaction(entry):
        lines = (tag("trLine", accID=a, amnt=abs(x), amntTp=_side(x)[0]) for a, x in entry)
        return tag("transaction", *lines, nr=1, desc=escape(TEXT), trDt="2025-01-31", amnt="9.99")

    transactions = tag("transactions", totals, tag("journal", journal, *map(transaction, entries)))
    body = tag("company", tag("generalLedger", chart), transactions)
    return _document("auditfile", body, f"http://www.auditfiles.nl/XAF/{version}", "ISO-8859-1")


def xaf_clair2(entries):
    def transaction(entry):
        lines = (tag("line", tag(f"{_side(x).lower()}Amount", abs(x)), accountID=a) for a, x in entry)
        return tag("transaction", *lines, transactionID=1, transactionDate="2025-01-31")

    header = tag("header", auditfileVersion="CLAIR2.00.00")
    return _document("auditfile", header + tag("transactions", tag("journal", *map(transaction, entries))))


def jpk(entries):
    def line(number, account, amount):
        used, unused = ("Winien", "Ma") if amount >= 0 else ("Ma", "Winien")
        halves = {f"KodKonta{used}": account, f"Kwota{used}": abs(amount)}
        halves |= {f"KodKonta{unused}": "null", f"Kwota{unused}": "0.00"}
        return tag("KontoZapis", NrZapisu=number, **halves)

    journal = (
        tag("Dziennik", NrZapisuDziennika=n, DataKsiegowania="2025-01-31") for n in range(len(entries))
    )
    by_account = sorted((*posting, number) for number, entry in enumerate(entries) for posting in entry)
    return _document("JPK", "".join(journal) + "".join(line(n, a, x) for a, x, n in by_account))


def fec_xml(entries):
    def entry(lines):
        rows = (tag("ligne", tag(_side(x), str(abs(x)).replace(".", ",")), CompteNum=a) for a, x in lines)
        return tag("ecriture", *rows, EcritureNum=0, EcritureDate="2025-01-31")

    return _document("comptabilite", tag("exercice", tag("journal", *map(entry, entries))))


XML_WRITERS = (saft_norway, saft_romania, saft_portugal, saft_portugal_103, xaf, xaf_clair2, jpk, fec_xml)
WRITERS = (sie, *XML_WRITERS)
