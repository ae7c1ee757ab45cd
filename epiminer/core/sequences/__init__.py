"""The sequence database, and the event log that readers give."""
