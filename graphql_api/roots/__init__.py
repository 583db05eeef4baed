"""The root fields. Each hands its arguments to a service, which checks them and the role."""
