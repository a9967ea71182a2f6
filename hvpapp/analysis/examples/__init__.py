"""Generated inputs whose true answers are known."""
