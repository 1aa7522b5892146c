"""HTTP: the guard at the door, the JSON API, and the pages."""
