"""What follows a run: decisions on its findings, the comparison with another run, and the redesign."""
