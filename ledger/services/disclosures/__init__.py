"""What each report says. `ledger.services.exporting` writes and records it."""
