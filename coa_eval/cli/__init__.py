"""The `coa-eval` command. Each subcommand is a thin call into the library, imported when it runs."""

from coa_eval.cli.app import app, main

__all__ = ["app", "main"]
