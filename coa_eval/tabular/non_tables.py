"""Files that are no tables, and what to do about each."""

import re

GNUCASH_EXPORT = "In GnuCash choose File > Export > Export Transactions to CSV, with Simple Layout off."
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?"
_PLAIN_TEXT_BOOKS = (
    (
        re.compile(
            rf'^{_DAY} +(?:open +[A-Z]\w*:|(?:[*!]|txn) +")|^option +"\w+" +"|^include +".*\.bean',
            re.MULTILINE,
        ),
        "this is a Beancount book. Export it as CSV and give that file: "
        'bean-query -f csv {name} "SELECT id, date, narration, account, weight" > ledger.csv',
    ),
    (
        re.compile(
            rf"^{_DAY}(?:[ =].*|\t[^\t\n]*)?\r?\n(?:[ \t]+[;#].*\n)*"
            r"[ \t]+[(\[*! ]*[^\W\d][^,;\n]*?(?:  |\t|\r?$)"
            r"|^!?include +\S+\.(?:journal|ledger|dat)\s*$",
            re.MULTILINE,
        ),
        "this is a Ledger or hledger journal. Export it as CSV and give that file: "
        "hledger -f {name} print -O csv > ledger.csv, or ledger -f {name} csv > ledger.csv",
    ),
)
_MARKS = {
    b"%PDF": "this is a PDF, which cannot be read as a table. Export the report as CSV or XLSX.",
    b"\x1f\x8b": "this is a gzip archive. Unpack it and give the file inside.",
    b"7z\xbc\xaf": "this is a 7-Zip archive. Unpack it and give the file inside.",
    b"Rar!": "this is a RAR archive. Unpack it and give the file inside.",
}


def refusal_of_bytes(name: str, start: bytes) -> str | None:
    if start.startswith(b"SQLite format 3\0"):
        if b"gnclock" in start or b"root_account_guid" in start or name.lower().endswith(".gnucash"):
            return f"this is a GnuCash book. {GNUCASH_EXPORT}"
        return f"this is an SQLite database. Give it as sqlite:///{name}, with --sql-table or --sql-query."
    return next((message for mark, message in _MARKS.items() if start.startswith(mark)), None)


def refusal_of_text(name: str, start: str) -> str | None:
    if "<gnc-v2" in start[:1000]:
        return f"this is a GnuCash book. {GNUCASH_EXPORT}"
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start.rstrip("\0"))) > 2 + len(start) / 50:
        return "this is not text, a workbook or a Parquet file, or it is damaged. Export it as CSV or XLSX."
    lines = "\n".join(line[:200] for line in start.splitlines())
    return next((cure.format(name=name) for sign, cure in _PLAIN_TEXT_BOOKS if sign.search(lines)), None)
