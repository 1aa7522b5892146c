"""The layouts in which charts of accounts come."""
