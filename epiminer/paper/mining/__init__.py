"""The search for closed strict episodes, in three levels: label sets, copies, and orders."""
