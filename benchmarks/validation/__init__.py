"""How often the verdict and the findings are right, where the truth is known."""
