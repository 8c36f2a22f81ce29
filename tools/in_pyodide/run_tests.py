"""Inside Pyodide: pytest, without the property tests, since Hypothesis is compiled code."""

import os
import sys
from unittest.mock import MagicMock

import pytest

if __name__ == "__main__":
    hypothesis = MagicMock()
    hypothesis.given = lambda *_, **__: pytest.mark.skip(reason="needs Hypothesis")
    hypothesis.settings.return_value = hypothesis.example.return_value = lambda test: test
    sys.modules["hypothesis"] = hypothesis
    sys.modules["hypothesis.strategies"] = hypothesis.strategies
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    os.environ["MPLBACKEND"] = "agg"  # Pyodide's own needs a web page
    without = ["-p", "no:cacheprovider", "-p", "no:faulthandler"]
    sys.exit(pytest.main([*without, "--capture=sys", *sys.argv[1:]]))
