"""Digital Calibration Certificates: the XML format of the PTB, with D-SI quantities."""

from documents.dcc.parsing import Dcc, DccRow, Reading, is_dcc, read_dcc
from documents.dcc.units import convert

__all__ = ["Dcc", "DccRow", "Reading", "convert", "is_dcc", "read_dcc"]
