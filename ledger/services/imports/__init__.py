"""Bringing files into the ledger, looking back at them, and retracting them."""
