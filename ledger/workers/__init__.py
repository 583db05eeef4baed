"""Calculating in other processes, which hold no connection to the ledger and write nothing."""
