"""The model: layers, the residuals that they are fitted to, and the events that they own."""
