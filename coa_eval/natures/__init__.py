"""What each account is, from plain facts about it. It imports no ledger, so the readers can use it too."""
