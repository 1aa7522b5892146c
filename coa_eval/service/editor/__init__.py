"""The labeling editor: what it keeps of a ledger, and what it says about labels that are not yet saved."""
