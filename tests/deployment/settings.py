import os
import runpy
from unittest.mock import patch

from tests.humidity import ROOT


def settings_from(variables):
    """The site's settings as these environment variables would make them."""
    with patch.dict(os.environ, variables):
        return runpy.run_path(str(ROOT / "ringtrial/settings.py"))
