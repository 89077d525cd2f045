"""What is proven about a plan, and what may be claimed from that. Light to import."""

from collections.abc import Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Proof:
    """A plan's figures as the planner counts them, and what no plan can beat. Costs are in the scenario's unit."""

    cost: float
    remote_turns: int
    stranded: int
    """Its turns on the apron, where that is to be used last; else 0."""
    remote_limit: int
    """The objective's: remote turns past this outrank any cost."""
    lower_bound: float
    most_remote: int
    most_stranded: int
    """The lower bound holds for the plans within these two limits."""
    covers: str
    """The same in words."""
    remote_at_least: int
    stranded_at_least: int = 0
    """For plans with at most `most_remote` remote turns."""

    @property
    def is_settled(self) -> bool:
        """Whether no plan does better in what outranks cost. Only then is the bound one on the best plan's cost."""
        fewest_remote = self.remote_turns <= max(self.remote_limit, self.remote_at_least)
        return fewest_remote and self.stranded <= self.stranded_at_least

    def strengthened(self, others: Sequence["Proof"]) -> "Proof":
        """With the best bounds that hold for this plan among the proofs of any plans for the same problem."""
        wider = [other for other in others if other.most_remote >= max(self.remote_turns, self.remote_limit)]
        holding = [other for other in wider if other.most_stranded >= self.stranded]
        best = max(holding, key=lambda other: other.lower_bound, default=replace(self, lower_bound=0.0))
        return replace(
            self,
            **{name: getattr(best, name) for name in ("lower_bound", "most_remote", "most_stranded", "covers")},
            remote_at_least=max(other.remote_at_least for other in others),
            stranded_at_least=max((other.stranded_at_least for other in wider), default=0),
        )


def gap(cost: float, lower_bound: float) -> float:
    """Gives the share of the cost that a better plan could save at most, and 0 if the cost is 0."""
    return (cost - lower_bound) / cost if cost else 0.0
