"""The browser service: a store, job workers, a JSON API and pages over the library's calls.

It needs the `service` extra. Its public face is `coa-eval serve` and /api/v1, not these modules.
"""
