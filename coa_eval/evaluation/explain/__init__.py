"""What causes a score: the classes, the periods and the parts of the ledger."""
