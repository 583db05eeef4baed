"""Tables, the append-only log, and stored content. Only `sqlite` and `postgres` know a database."""
