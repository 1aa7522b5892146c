"""Hold what was read against accounting: the side on which income stands, and what opens the books."""
