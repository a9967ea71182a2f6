"""The HVP in a periodic box. L and T are its extents, in GeV⁻¹ here; every result is infinite minus box."""
