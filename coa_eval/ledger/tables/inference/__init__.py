"""What the cells say where the headers say nothing: the reading under which the entries balance wins."""
