"""The search for routines, in whole cases and around plain layers."""
