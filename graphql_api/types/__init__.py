"""The object types. Their fields are read off the services' results, which have the same names."""
