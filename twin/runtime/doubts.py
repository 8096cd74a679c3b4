"""Until its two users have moved to `host_rules.declares` and `host_findings.CHIP`."""

from ledtwin.catalog.host_rules import declares as is_doubt
from ledtwin.runtime.host_findings import CHIP

__all__ = ["CHIP", "is_doubt"]
