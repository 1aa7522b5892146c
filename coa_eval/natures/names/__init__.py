"""What the name of an account says, in the words of language/data."""
