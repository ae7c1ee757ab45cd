"""The search for layers."""
