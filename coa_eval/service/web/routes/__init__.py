"""The API and the pages of workspaces, ledgers, labelings and runs."""
