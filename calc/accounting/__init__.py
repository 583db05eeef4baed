"""What follows a valuation in the books: lots, amortised cost and the journal."""
