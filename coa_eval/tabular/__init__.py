"""A file or a query as typed cells. It knows nothing of accounting."""
