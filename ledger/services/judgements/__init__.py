"""Professional judgements: what each kind may set, proposing, deciding and reading them."""
