"""The page's figures, as SVG with real text. The same Result gives the same bytes."""
