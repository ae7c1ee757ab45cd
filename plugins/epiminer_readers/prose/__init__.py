"""From running text to sentences of word stems."""
