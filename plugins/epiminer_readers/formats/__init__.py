"""The readers that are registered, one module a family of formats."""
