"""The paper's method: mining closed episodes, and ranking them by the partition model."""
