"""Rules for derivatives. A contract's price is what one unit of it is worth to its buyer."""
