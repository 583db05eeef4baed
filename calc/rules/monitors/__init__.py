"""Checks of recorded valuations. One that lacks an input raises `Missing`, and is skipped."""
