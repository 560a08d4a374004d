"""A proposal, with what is needed to compare its file with the others."""

from dataclasses import dataclass, field

from engine.assist.answers import Proposal
from engine.inputs.maps.crs import Extent


@dataclass(eq=False)
class Examined:
    proposal: Proposal
    is_named: bool = False  # its role follows from its name, and not from its content alone
    may_be_slope: bool = False
    extent: Extent | None = None
    keys: set[str] = field(default_factory=set)  # its codes, or the names of its gauges
    meanings: dict[str, str] = field(default_factory=dict)  # by code, in a lookup table

    def doubt(self, question: str) -> None:
        """Leaves the file unused, for the user to decide."""
        self.proposal.role, self.proposal.doubt = "", question

    def leave_out(self, reason: str) -> None:
        self.proposal.role, self.proposal.doubt = "", ""
        self.proposal.found = f"{reason} {self.proposal.found}".strip()
