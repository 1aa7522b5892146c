"""Small made-up exports under the headers of Chinese, Japanese, Russian, Polish and Norwegian programs."""

import pytest

from coa_eval.ledger import read_ledger

EXPORTS = {
    "zh": """日期,凭证字,凭证号,摘要,科目代码,科目名称,借方金额,贷方金额
2024-01-05,记,1,销售,1002,银行存款,100,
2024-01-05,记,1,销售,6001,主营业务收入,,100
2024-02-05,记,1,房租,6602,管理费用,40,
2024-02-05,记,1,房租,1002,银行存款,,40
,,,,合计,,140,140
""",
    "tw": """傳票日期,傳票號碼,科目代號,科目名稱,借貸別,金額
2024/01/05,1,1002,銀行存款,借,100
2024/01/05,1,4001,銷貨收入,貸,100
""",
    "ja": """取引No,取引日,借方勘定科目,借方金額(円),貸方勘定科目,貸方金額(円),摘要
1,2024/01/05,現金,100,売上高,100,a
2,2024/01/06,地代家賃,40,現金,40,b
""",
    "ru": """Период;Документ;Счет Дт;Счет Кт;Сумма;Содержание
15.01.2024;П 1;51;62.01;100,00;а
16.01.2024;П 2;60.01;51;40,00;б
""",
    "pl": """Nr dziennika;Data księgowania;Konto Wn;Konto Ma;Kwota;Opis
1;2024-01-05;130;700;100,00;a
2;2024-01-06;402;130;40,00;b
""",
    "no": """Bilagsnr;Bilagsdato;Kontonr;Kontonavn;Debet;Kredit
1;15.01.2024;1920;Bank;100,00;
1;15.01.2024;3000;Salg;;100,00
""",
}
ACCOUNTS = {
    "zh": {"1002", "6001", "6602"},
    "tw": {"1002", "4001"},
    "ja": {"現金", "売上高", "地代家賃"},
    "ru": {"51", "62.01", "60.01"},
    "pl": {"130", "700", "402"},
    "no": {"1920", "3000"},
}


@pytest.mark.parametrize("country", EXPORTS)
def test_an_export_is_read_without_options(country, tmp_path):
    path = tmp_path / "books.csv"
    path.write_text(EXPORTS[country], "utf-8")
    assert set(read_ledger(path).accounts) == ACCOUNTS[country]
