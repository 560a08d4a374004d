"""Results in words: formatted numbers, the report's sentences, one cell explained."""
