from coa_eval import evaluate

SIE = """#FLAGGA 0
#SIETYP 4
#RAR 0 20240101 20241231
#KONTO 1930 "Bank"
#KONTO 2081 "Aktiekapital"
#KONTO 3010 "Sales"
#KONTO 5010 "Lokalhyra"
#IB 0 1930 500.00
#IB 0 2081 -500.00
#VER A 1 20240301 "Sale"
{
#TRANS 1930 {} 300.00
#TRANS 3010 {} -300.00
}
#VER A 2 20240401 "Rent"
{
#TRANS 5010 {} 100.00
#TRANS 1930 {} -100.00
}
"""


def test_an_account_with_only_a_stated_balance_stands_under_its_label(tmp_path):
    (tmp_path / "books.se").write_text(SIE)
    labels = {"FS": {"1930": "Cash", "2081": "Capital", "3010": "Trading", "5010": "Trading"}}
    (statement,) = evaluate(tmp_path / "books.se", labels, shuffles=1, jobs=1).statements
    assert [(line.section, line.label, line.amount) for line in statement.lines] == [
        ("asset", "Cash", 700),
        ("equity", "Capital", 500),
        ("income", "Trading", 300),
        ("expense", "Trading", 100),
    ]
