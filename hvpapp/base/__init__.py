"""What every layer shares: errors, arrays and text files. It imports nothing else of hvpapp."""
