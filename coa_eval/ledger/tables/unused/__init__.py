"""An unused column that changes the answer is never ignored in silence: it is used, or a warning names it."""
