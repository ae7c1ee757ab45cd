"""From whatever a user gives to sequences or episodes."""
