"""Clients of the exchange's and the central bank's public services. They know no database."""
