"""Third-party data with published answers. It is read where it lies, and never copied."""

import os
from pathlib import Path

import pytest


def reference_data(name):
    folder = os.environ.get("RINGTRIAL_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the reference data: set RINGTRIAL_REFERENCE_DATA")
    return (Path(folder) / name).read_bytes()
