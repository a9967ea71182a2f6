"""One module for each file format. Each finds the tables in a file, and turns one of them into a sheet."""
