"""From the readers' lines to entries: which lines belong together, and which are scored."""
