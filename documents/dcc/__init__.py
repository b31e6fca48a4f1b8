"""Digital Calibration Certificates: the XML format of the PTB, with D-SI quantities."""

from documents.dcc.parsing import Dcc, DccRow, is_dcc, read_dcc
from documents.dcc.quantities import Reading
from documents.dcc.units import convert

__all__ = ["Dcc", "DccRow", "Reading", "convert", "is_dcc", "read_dcc"]
