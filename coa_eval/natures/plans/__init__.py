"""National number plans, kept as data, and how to tell which one a chart follows."""
