import pytest

from coa_eval.tabular.sources import read_grids
from tests.support.tables import as_csv, graph_of, read_text, saved

NAMES = {
    "gb18030": "银行存款 应收账款 主营业务收入 管理费用 应付职工薪酬 库存商品 固定资产 联通",
    "cp950": "銀行存款 應收帳款 銷貨收入 管理費用 應付薪資 存貨 固定資產 水電費",
    "cp932": "普通預金 売掛金 売上高 地代家賃 支払手数料 ｿﾌﾄｳｪｱ 未払金 旅費交通費",
    "cp1251": "Касса Выручка Материалы Поставщики Покупатели Налоги Зарплата Амортизация",
    "cp1250": "Należności Zobowiązania Sprzedaż Środki Materiały Usługi SPÓŁKA Księgowość",
    "cp1252": "Lunedì Società Café Büro Año Gas_m³ Løn Ações",
}
HEADERS = {
    "gb18030": ["凭证号", "科目名称", "借方金额", "贷方金额"],
    "cp950": ["傳票號碼", "科目名稱", "借方金額", "貸方金額"],
    "cp932": ["伝票番号", "勘定科目", "借方金額", "貸方金額"],
    "cp1251": ["Номер документа", "Счет", "Дебет", "Кредит"],
}


def ledger(header, names):
    rows = [header]
    for number, name in enumerate(names[1:], 1):
        rows += [[str(number), name, "10.00", ""], [str(number), names[0], "", "10.00"]]
    return rows


@pytest.mark.parametrize("encoding", NAMES)
def test_the_names_alone_tell_the_code_page(encoding, tmp_path):
    rows = ledger(["Entry", "Account", "Debit", "Credit"], NAMES[encoding].split())
    assert read_grids(saved(tmp_path, as_csv(rows, encoding)))[0].rows == rows


@pytest.mark.parametrize("encoding", HEADERS)
def test_known_headers_settle_it_without_a_warning(encoding, tmp_path):
    rows = ledger(HEADERS[encoding], NAMES[encoding].split()[:3])
    assert graph_of(tmp_path, as_csv(rows, encoding)) == graph_of(tmp_path, as_csv(rows))
    assert not read_text(tmp_path, as_csv(rows, encoding)).checks.warnings


def test_utf8_rows_pasted_under_a_code_page_stay_utf8(tmp_path):
    rows = ledger(HEADERS["gb18030"], NAMES["gb18030"].split())
    content = as_csv(rows[:9], "gb18030") + as_csv(rows[9:])
    assert read_grids(saved(tmp_path, content))[0].rows == rows
