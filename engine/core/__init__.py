"""What every layer shares: problems, declarations, vocabulary, translation and progress."""
