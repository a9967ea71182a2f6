"""What each command has to say: its tables, each described once, and the lines between them."""
