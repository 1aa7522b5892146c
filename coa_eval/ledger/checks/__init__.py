"""Whether all that was read is accounted for, and whether it ties to a trial balance."""
