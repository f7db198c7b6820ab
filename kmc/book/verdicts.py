"""From the findings on a claim's cases to a paragraph and a table."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from .chapter import Chapter
from .claims import CLAIMS, PROTOCOL, Case, Claim
from .criteria import FAILS, HOLDS, UNDECIDED, Finding
from .evidence import Evidence

ELSEWHERE = "does not apply"
HEADINGS = ("Claim", "§", "Quantity", "Verdict", "Paper", "Ours", "Criterion")


class Judged(NamedTuple):
    claim: Claim
    findings: list[tuple[Case, Finding]]

    def having(self, verdict: str) -> list[tuple[Case, Finding]]:
        return [(case, finding) for case, finding in self.findings if finding.verdict == verdict]


def judge(evidence: Evidence, only: Collection[str] = ()) -> list[Judged]:
    """Judge every case whose inputs are at hand, of all the claims or `only` of those named."""
    judged = []
    for claim in CLAIMS:
        cases = [case for case in claim.cases if all(key in evidence for key in case.inputs)]
        if cases and (not only or claim.name in only):
            findings = [(case, case.criterion(*(evidence[key] for key in case.inputs))) for case in cases]
            judged.append(Judged(claim, findings))
    return judged


class Report:
    """A chapter's verdicts. None is passed if its parameters depart from the paper's `protocol`."""

    def __init__(self, page: Chapter, judged: list[Judged], protocol: Mapping[str, Any] = PROTOCOL) -> None:
        self._page = page
        self._judged = judged
        self._departures = [name for name, value in protocol.items() if page.parameters.get(name, value) != value]

    def say(self) -> None:
        if self._departures:
            names = ", ".join(self._departures)
            self._page.say(f"**The comparison with the paper does not apply:** this run departs from its {names}.")
        elif not self._judged:
            self._page.say("The paper states nothing about these curves, so a comparison with it does not apply.")
        else:
            self._page.say(self._paragraph())

    def _paragraph(self) -> str:
        sentences = []
        confirmed = [item.claim for item in self._judged if item.having(HOLDS) and not item.having(FAILS)]
        if confirmed:
            sentences += ["**Our runs confirm the following.**", *(claim.sentence for claim in confirmed)]
        for item in self._judged:
            if failed := item.having(FAILS):
                case, finding = min(failed, key=lambda pair: pair[1].room)
                sentences.append(
                    f"**We differ from the paper** in {len(failed)} of {len(item.findings)} checks on "
                    f"{item.claim.topic}, and most in this one: {case.quantity[0].lower()}{case.quantity[1:]}, where "
                    f"the paper has {case.paper} and we have {finding.ours}."
                )
        if undecided := sum(len(item.having(UNDECIDED)) for item in self._judged):
            checks = sum(len(item.findings) for item in self._judged)
            sentences.append(f"Noise leaves {undecided} of the {checks} checks undecided.")
        return " ".join(sentences)

    def rows(self) -> list[tuple[Any, ...]]:
        """A row for each case, under `HEADINGS`."""
        rows: list[tuple[Any, ...]] = []
        for item in self._judged:
            for case, finding in item.findings:
                verdict = ELSEWHERE if self._departures else finding.verdict
                shown = f"**{verdict}**" if verdict == FAILS else verdict
                about = item.claim.number, item.claim.section, case.quantity
                rows.append((*about, shown, case.paper, finding.ours, case.criterion.text))
        return rows or [("–",) * len(HEADINGS)]
