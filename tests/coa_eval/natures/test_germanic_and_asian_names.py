"""Names whose words mislead, read by the name alone. The natures are model-labelled."""

import pytest

from coa_eval.natures.catalogue import TOPICS
from coa_eval.natures.names.reading import read_names

NAMES = {
    "de": """Erlöse 19% USt = sales; Erloese 7% Umsatzsteuer = sales;
        Wareneingang 19% Vorsteuer = purchases; Darlehenszinsen = interest_expense;
        Verb. a. LuL = trade_payables; Ford. a. LuL = trade_receivables; AfA Fuhrpark = depreciation;
        Kumulierte Abschreibung Gebäude = accumulated_depreciation; Abziehbare VSt 7% = vat_receivable;
        Umsatzsteuer 19% = vat_payable; Mieterträge = other_income; Gewährte Skonti 19% USt = sales;
        Erhaltene Skonti 19% Vorsteuer = purchases; Kfz-Versicherung = travel;
        Erhaltene Anzahlungen 19% USt = deferred_income; Gewerbesteuerrückstellung = taxes_payable;
        Erträge aus der Auflösung von Rückstellungen = other_income; Sparkasse Köln = bank;
        Verbindlichkeiten aus Lohn und Gehalt = payroll_liabilities; Instandhaltung Maschinen = premises;
        WB Fahrzeuge = accumulated_depreciation; Delkredere = trade_receivables;
        Bankspesen = outside_services; Zinserträge Festgeld = financial_income;
        Forderungsverluste 19% USt = other_expenses; Darlehen Volksbank = loans;
        Privatentnahmen = drawings; Vorausbezahlte Miete = prepayments;
        Gebäudeversicherung = outside_services; Anlagen im Bau = fixed_assets""",
    "nl": """Omzet hoog 21% btw = sales; Omzetbelasting = vat_payable; Te vorderen btw = vat_receivable;
        Cum. afschr. inventaris = accumulated_depreciation; Afschrijvingskosten inventaris = depreciation;
        Rente lening Rabobank = interest_expense; Lening Rabobank = loans;
        Vooruitbetaalde huur = prepayments; Nog te ontvangen facturen = trade_payables;
        Nog te factureren omzet = trade_receivables; Voorziening dubieuze debiteuren = trade_receivables;
        Afschrijving debiteuren = other_expenses; Kostprijs van de omzet = purchases;
        Huuropbrengsten = other_income; Onderhoud gebouwen = premises;
        Reservering vakantiegeld = payroll_liabilities; Kruisposten = bank; Vraagposten = suspense;
        R/C directie = owners_accounts; Privé-opnamen = drawings; Bankkosten = outside_services;
        Te betalen pensioenpremie = payroll_liabilities; Voorraadwijzigingen = purchases;
        Verkoopkosten = marketing; Te betalen rente = short_term_borrowings; Inkopen 9% btw = purchases""",
    "sv": """Ackumulerade avskrivningar på bilar = accumulated_depreciation;
        Avskrivningar bilar = depreciation; Ack avskr datorer = accumulated_depreciation;
        Försäljning 25% moms = sales; Ing. moms = vat_receivable;
        Utg. moms på försäljning 12% = vat_payable; Inköp varor 25% moms = purchases; Lån Nordea = loans;
        Upplupna löner = payroll_liabilities; Förändring av semesterlöneskuld = staff_costs;
        Förutbetalda hyresintäkter = deferred_income; Förutbetalda hyreskostnader = prepayments;
        Upplupna hyresintäkter = prepayments; Räntekostnader för långfristiga skulder = interest_expense;
        Avsättning till periodiseringsfond = other_expenses; Periodiseringsfond 2021 = retained_earnings;
        Skatt på årets resultat = income_tax; Förbrukningsinventarier = premises;
        Personalskatt = payroll_liabilities; Kundförluster = other_expenses;
        Checkräkningskredit = short_term_borrowings; Försäljningskostnader = marketing;
        Handelsbanken = bank; Lagerförändring = purchases""",
    "no": """Salgsinntekt, høy mva = sales; Utg. mva høy sats = vat_payable; Ing. mva = vat_receivable;
        Skyldig arbeidsgiveravgift = payroll_liabilities; Arbeidsgiveravgift = staff_costs;
        Bankinnskudd for skattetrekk = bank; Forskuddstrekk = payroll_liabilities; Leie lokaler = premises;
        Forskuddsbetalt leie = prepayments; Avsetning tap på fordringer = trade_receivables;
        Tap på fordringer = other_expenses; Avskrivning på maskiner = depreciation; Varekjøp = purchases;
        Akk. avskr. inventar = accumulated_depreciation; Kassekreditt = short_term_borrowings;
        Renter banklån = interest_expense; Forskudd fra kunder = deferred_income;
        Leverandørgjeld = trade_payables; Gevinst ved salg av anleggsmidler = other_income;
        Utsatt skattefordel = other_receivables; Påløpte feriepenger = payroll_liabilities;
        Vedlikehold bygninger = premises""",
    "zh": """应付职工薪酬-工资 = payroll_liabilities; 管理费用-工资 = staff_costs;
        预付账款 = other_receivables; 预收账款 = deferred_income; 累计折旧 = accumulated_depreciation;
        管理费用-折旧费 = depreciation; 应交税费-应交增值税-进项税额 = vat_receivable;
        应交税费-应交所得税 = taxes_payable; 所得税费用 = income_tax; 财务费用-利息收入 = financial_income;
        财务费用-手续费 = outside_services; 坏账准备 = trade_receivables; 主营业务成本 = purchases;
        长期待摊费用 = prepayments; 其他应付款-押金 = other_payables;
        短期借款-工商银行 = short_term_borrowings; 递延收益 = deferred_income;
        税金及附加 = taxes_and_duties; 固定资产-办公设备 = fixed_assets;
        利润分配-未分配利润 = retained_earnings; 销售费用-运输费 = travel""",
    "zh-hant": """應收帳款 = trade_receivables; 備抵呆帳-應收帳款 = trade_receivables;
        呆帳損失 = other_expenses; 累計折舊-運輸設備 = accumulated_depreciation;
        應付薪資 = payroll_liabilities; 薪資支出 = staff_costs; 進項稅額 = vat_receivable;
        銷項稅額 = vat_payable; 銷貨退回 = sales; 進貨折讓 = purchases; 預付租金 = prepayments;
        租金支出 = premises; 租金收入 = other_income; 存入保證金 = other_payables;
        存出保證金 = financial_assets; 股東往來 = owners_accounts; 勞保費 = staff_costs; 銀行存款 = bank""",
    "ja": """未払給与 = payroll_liabilities; 給料手当 = staff_costs; 前払家賃 = prepayments;
        地代家賃 = premises; 受取家賃 = other_income; 仮払消費税等 = vat_receivable;
        仮受消費税等 = vat_payable; 売上原価 = purchases; 建物減価償却累計額 = accumulated_depreciation;
        減価償却費 = depreciation; 貸倒引当金 = trade_receivables; 貸倒引当金繰入額 = other_expenses;
        貸倒引当金戻入益 = other_income; 期末商品棚卸高 = purchases; 未払法人税等 = taxes_payable;
        法人税、住民税及び事業税 = income_tax; 事業主貸 = drawings; 役員借入金 = owners_accounts;
        ｿﾌﾄｳｪｱ = intangible_assets; 固定資産売却損 = other_expenses; 受取手形 = trade_receivables;
        支払手形 = trade_payables; 支払利息 = interest_expense""",
}


@pytest.mark.parametrize("language", NAMES)
def test_a_name_is_read_by_what_decides_it(language):
    natures = dict(" ".join(pair.split()).split(" = ") for pair in NAMES[language].split(";"))
    read = {
        name: said.best[0].nature if said.best else None
        for name, said in zip(natures, read_names(list(natures)), strict=True)
    }
    assert [name for name, key in natures.items() if read[name] != TOPICS[key].nature] == []
