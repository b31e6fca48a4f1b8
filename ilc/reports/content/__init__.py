"""What a round's report says, decided once for its PDF, its workbook and its page."""

from ilc.reports.content.letterhead import letterhead
from ilc.reports.content.report import compose

__all__ = ["compose", "letterhead"]
