"""Showing that the ledger is what it claims: signatures, proofs, bundles and replay."""
