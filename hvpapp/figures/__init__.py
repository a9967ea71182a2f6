"""Figures. Each draws what `analysis` hands it on the axes given, and returns the numbers that it drew."""

import os
import sys
import warnings

from hvpapp.base.errors import InputWarning

# Jupyter passes its backend on to scripts, and matplotlib would not load if it lacks that one.
if "matplotlib" not in sys.modules and (_inherited := os.environ.pop("MPLBACKEND", None)):
    try:
        import matplotlib

        matplotlib.rcParams["backend"] = _inherited
    except ValueError:
        warnings.warn(
            f"MPLBACKEND={_inherited} is not available here, and is ignored", InputWarning, stacklevel=2
        )
    finally:
        os.environ["MPLBACKEND"] = _inherited
