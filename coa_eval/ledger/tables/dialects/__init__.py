"""Vendors' exports as data. A quirk that needs code has a module of its own."""
