"""From the search to what users read: rows with their figures, each event's owner, and remarks."""

from epiminer.discovery.findings.gathering import Discovered, findings_of
from epiminer.discovery.findings.remarks import remark_on_absent, remark_on_kinds

__all__ = ["Discovered", "findings_of", "remark_on_absent", "remark_on_kinds"]
