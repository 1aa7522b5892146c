"""Names that mislead, in English and the Romance languages. The expected natures are model-labelled."""

import pytest

from coa_eval.natures.catalogue import TOPICS
from coa_eval.natures.names.reading import read_names, topics_named

# Each line is a topic of the expected nature, and then names.
CHARTS = {
    "en": """
        interest_expense: Loan interest; Interest on director's loan; Mortgage interest
        loans: Interest-free loan; Vehicle loan
        vat_payable: Sales tax; GST collected
        bank_charges: Bank charges; Credit card fees; Liability insurance; Payroll service fees
        purchases: Cost of sales; Purchase returns; Discounts received
        accumulated_depreciation: Accum depr - vehicles; Provision for depreciation
        depreciation: Depreciation expense - buildings
        trade_receivables: A/R; Provision for doubtful debts; Sales ledger control
        prepayments: Prepaid insurance; Accrued income
        provisions: Provision for warranties
        wages_payable: Accrued wages; Superannuation payable
        other_income: Rent received; Gain on sale of equipment; Bad debts recovered
        marketing: Sales commissions
        deferred_income: Unearned revenue; Customer deposits
    """,
    "fr": """
        accumulated_depreciation: Amortissements du matériel; Amort. mat. de transport
        depreciation: Dotations aux amortissements; Dot. amort. immo. corporelles
        interest_expense: Intérêts des emprunts; Agios
        insurance: Assurance emprunt; Frs bancaires; Rémunérations d'intermédiaires
        bank: Caisse d'Épargne; Crédit Agricole; Chèques à encaisser
        wages_payable: Personnel - rémunérations dues; Charges sociales à payer
        staff_costs: Cotisations à l'URSSAF; Salaires du personnel
        prepayments: Chges constatées d'avance; Produits à recevoir
        deferred_income: Produits constatés d'avance; Clients - avances reçues
        inventory: Stocks de marchandises; Produits finis
        purchases: Variation des stocks de marchandises
        vat_receivable: TVA déductible sur immobilisations; TPS à recevoir
        provisions: Provisions pour litiges
        other_income: Reprises sur provisions; Transferts de charges
        taxes_and_duties: Taxe sur les salaires
    """,
    "es": """
        accumulated_depreciation: Amortización acumulada de maquinaria; Dep. acum. equipo de cómputo
        depreciation: Amortización del inmovilizado material
        vat_receivable: H.P. IVA soportado; IVA acreditable pagado
        vat_payable: IVA trasladado; IVA débito fiscal
        purchases: Costo de ventas; Devoluciones de compras; Variación de existencias
        interest_expense: Intereses de préstamos
        bank_charges: Comisiones bancarias; Primas de seguros
        staff_costs: Seguridad Social a cargo de la empresa; Cuotas al IMSS
        wages_payable: Sueldos por pagar; Organismos de la Seguridad Social acreedores
        deferred_income: Anticipos de clientes
        supplier_advances: Anticipos a proveedores
        prepayments: Seguros pagados por anticipado
        other_income: Ingresos por arrendamientos; Utilidad en venta de activo fijo
    """,
    "pt": """
        accumulated_depreciation: (-) Depreciação acumulada de veículos
        depreciation: Gastos de depreciação
        vat_receivable: ICMS a recuperar; IVA dedutível
        vat_payable: ICMS a recolher; IVA liquidado
        sales: ICMS sobre vendas; Vendas de mercadorias
        purchases: Custo das mercadorias vendidas
        bank: Depósitos à ordem; Bancos conta movimento
        bank_charges: Tarifas bancárias
        wages_payable: FGTS a recolher; Provisão de férias; Salários a pagar
        trade_receivables: Provisão para devedores duvidosos
        interest_expense: Juros sobre empréstimos
        deferred_income: Adiantamentos de clientes; Rendimentos a reconhecer
        prepayments: Seguros a apropriar
        rent: Rendas e alugueres
    """,
    "it": """
        accumulated_depreciation: F.do amm. automezzi; Fondo ammortamento impianti
        depreciation: Ammortamento fabbricati; Amm.to attrezzature
        trade_receivables: Crediti v/clienti; Fondo svalutazione crediti; Fatture da emettere
        bad_debts: Svalutazione crediti; Accantonamento fondo rischi
        interest_expense: Interessi passivi su mutui
        loans: Mutui passivi
        purchases: Merci c/acquisti; Resi su acquisti
        sales: Merci c/vendite
        other_income: Fitti attivi
        rent: Fitti passivi
        prepayments: Risconti attivi
        deferred_income: Risconti passivi; Clienti c/acconti
        wages_payable: Dipendenti c/retribuzioni; Debiti v/INPS
        bank_charges: Commissioni bancarie
    """,
}


@pytest.mark.parametrize("language", CHARTS)
def test_misleading_names_get_their_nature(language):
    lines = (line.strip().split(": ") for line in CHARTS[language].strip().splitlines())
    expected = {name: TOPICS[key].nature.name for key, names in lines for name in names.split("; ")}
    said = zip(expected, read_names(list(expected)), strict=True)
    found = {name: " or ".join(sorted({topic.nature.name for topic in each.best})) for name, each in said}
    assert found == expected


def test_a_site_after_a_dash_is_no_cut_off_word():
    assert topics_named("Receivables from distributors - West")[0].key == "trade_receivables"
