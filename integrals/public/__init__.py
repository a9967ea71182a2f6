"""The functions that users call. Each checks its arguments, and picks a method and a precision."""
