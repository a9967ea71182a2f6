"""One renderer of tables for each medium."""
