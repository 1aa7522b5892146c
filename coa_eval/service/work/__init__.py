"""The workers: processes that read ledgers and evaluate them, and the pool that looks after them."""
