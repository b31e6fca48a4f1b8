"""Complaints and appeals, as ISO/IEC 17043 asks in clauses 7.6 and 7.7."""
