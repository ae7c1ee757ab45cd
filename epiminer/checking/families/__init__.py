"""The families of reasons. Each learns what is normal in one respect, and weighs cases by it."""
