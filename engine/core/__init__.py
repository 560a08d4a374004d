"""What every layer shares: problems, declarations, vocabulary, translation, progress."""
