"""The release's number. The package's own modules take it from here, since `coa_eval` itself imports them."""

__version__ = "0.2.0"
