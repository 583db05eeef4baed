"""Checking all that a database holds against its log. Nothing stored is taken on trust."""
