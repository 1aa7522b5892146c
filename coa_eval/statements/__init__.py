"""Balances under a labeling: statements, the bridge between two labelings, and the IFRS 18 view.

`lead_sheets` places each account once. The other steps take that and a mapping of account to label.
"""
