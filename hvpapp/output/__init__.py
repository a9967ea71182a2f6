"""Text and files. These modules only present what `analysis` hands them."""
