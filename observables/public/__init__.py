"""The objects that users hold. Their methods check the arguments, and pick a source and a rule."""
