"""Long runs. Each has a process of its own, and its progress is kept outside the ledger."""
