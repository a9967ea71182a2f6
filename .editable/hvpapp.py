"""Stand in for the link `hvpapp` beside this file, where there are no symbolic links.

An editable install sees this folder alone. If the link works, Python takes it and never runs this.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

spec = spec_from_file_location("hvpapp", Path(__file__).parents[1] / "hvpapp" / "__init__.py")
sys.modules["hvpapp"] = module_from_spec(spec)
spec.loader.exec_module(sys.modules["hvpapp"])
