"""From the findings on a claim's cases to a verdict, a paragraph and a table."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .chapter import Chapter
from .claims import CLAIMS, GAIN, PROTOCOL, RACE, Case, Claim
from .criteria import FAILS, HOLDS, UNDECIDED, Finding
from .display import one_line
from .evidence import Evidence
from .rerunning import ADVICE

ELSEWHERE = "does not apply"
HEADINGS = ("Claim", "§", "Quantity", "Verdict", "Paper", "Ours", "Criterion")
_WORDS = {"all": "reproduced", "some": "reproduced in part", "none": "not reproduced", None: UNDECIDED}
_OPENINGS = {
    "all": "**Our runs bear the paper out.**",
    "some": "**Our runs bear the paper out in part.**",
    "none": "**Our runs do not bear the paper out.**",
    None: "**These runs are too few, or too noisy, to judge the paper.**",
}


class Judged(NamedTuple):
    claim: Claim
    findings: list[tuple[Case, Finding]]
    settings: Sequence[Mapping[str, Any]] = ()  # with which the curves among the evidence were run

    def having(self, verdict: str) -> list[tuple[Case, Finding]]:
        return [(case, finding) for case, finding in self.findings if finding.verdict == verdict]


def judge(evidence: Evidence, only: Collection[str] = (), part: str = "") -> list[Judged]:
    """Judge every case whose inputs are at hand, of all the claims or `only` of those named, or of a `part` of them."""
    settings = [value for key, value in evidence.items() if isinstance(key, tuple) and key[0] == "settings"]
    judged = []
    for claim in CLAIMS:
        cases = [case for case in claim.cases if all(key in evidence for key in case.inputs)]
        cases = [case for case in cases if not part or case.part == part]
        if cases and (not only or claim.name in only):
            findings = [(case, case.criterion(*(evidence[key] for key in case.inputs))) for case in cases]
            judged.append(Judged(claim, findings, settings))
    return judged


class Report:
    """A chapter's verdicts. None is passed if its parameters, or its runs, depart from the paper's `protocol`."""

    def __init__(self, page: Chapter, judged: list[Judged], protocol: Mapping[str, Any] = PROTOCOL) -> None:
        self._page = page
        self._judged = judged
        self._obstacle = ""  # why there is no verdict
        used = [page.parameters, *(settings for item in judged for settings in item.settings)]
        departures = [name for name, value in protocol.items() if any(run.get(name, value) != value for run in used)]
        if any(run["burn_in"] for run in used[1:]):  # among a reader's own parameters, the name may mean anything
            departures.append("burn_in")
        if page.watch.outdated(protocol):
            self._obstacle = f"**There is no verdict.** {ADVICE}"
        elif departures:
            names = ", ".join(departures)
            self._obstacle = f"**The comparison with the paper does not apply:** this run departs from its {names}."
        elif not judged:
            self._obstacle = "The paper states nothing about these curves, so a comparison with it does not apply."

    def outcome(self) -> str | None:
        """Whether "all", "some" or "none" of the decided cases hold, or None if there is no verdict."""
        held, failed = self._count(HOLDS), self._count(FAILS)
        if self._obstacle or not held + failed:
            return None
        if not failed:
            return "all"
        return "some" if held else "none"

    def words(self) -> str | None:
        """The `outcome` as a verdict, which may be "undecided", or None if the comparison does not apply."""
        return None if self._obstacle else _WORDS[self.outcome()]

    def _count(self, verdict: str) -> int:
        return sum(len(item.having(verdict)) for item in self._judged)

    def say(self, holds: Mapping[str, str] | None = None, fails: Mapping[str, str] | None = None) -> None:
        """Show a paragraph. A chapter may give its own words for when a claim, by its name, `holds` or `fails`."""
        if self._obstacle:
            return self._page.say(self._obstacle)
        sentences = [_OPENINGS[self.outcome()]]
        for item in self._judged:
            if item.having(FAILS):
                sentences.append((fails or {}).get(item.claim.name) or _difference(item))
            elif item.having(HOLDS):
                sentences.append((holds or {}).get(item.claim.name, item.claim.sentence))
        if self.outcome() and (close := self._count(UNDECIDED)):
            sentences.append(f"Of the {len(self.rows())} checks, {close} came too close to a threshold to call.")
        return self._page.say(one_line(" ".join(sentences)))

    def rows(self) -> list[tuple[Any, ...]]:
        """A row for each case, under `HEADINGS`."""
        rows: list[tuple[Any, ...]] = []
        for item in self._judged:
            for case, finding in item.findings:
                verdict = ELSEWHERE if self._obstacle else finding.verdict
                shown = f"**{verdict}**" if verdict == FAILS else verdict  # saved notebooks look for this very text
                about = item.claim.number, item.claim.section, case.quantity
                rows.append((*about, shown, case.paper, finding.ours, case.criterion.text))
        return rows or [("–",) * len(HEADINGS)]

    def by_claim(self) -> list[tuple[Any, ...]]:
        """The `rows` under `HEADINGS[2:]`, with a row above each claim's that states it."""
        rows, grouped = self.rows(), []
        for claim, *_ in self._judged:
            grouped.append((f"**{claim.sentence}** (§{claim.section})", "", "", "", ""))
            grouped += [row[2:] for row in rows if row[0] == claim.number]
        return grouped


def _report(page: Chapter, evidence: Evidence, *names: str, part: str = "") -> Report:
    protocol = RACE if {"gain", "exponents"} & set(names) else PROTOCOL  # only those two depend on the rings timed
    return Report(page, judge(evidence, names, part), protocol)


def on_a_figure(page: Chapter, evidence: Evidence, *names: str) -> str | None:
    """The verdict on the named claims, in words. Like those below, it is None where there is none."""
    return _report(page, evidence, *names).words()


def on_the_work(page: Chapter, evidence: Evidence) -> str | None:
    """The claim is a saving, so it is not enough that the standard method costs what the paper says."""
    report = _report(page, evidence, "gain", part="work")
    return _WORDS["none"] if report.outcome() == "some" else report.words()


def on_the_seconds(page: Chapter, evidence: Evidence) -> str | None:
    """First whether there is a gain that grows with the ring, then its size, and then the exponents."""
    growing = _report(page, evidence, "gain", part="seconds")
    if growing.outcome() != "all":
        return growing.words()
    last = evidence["last gain"]
    size = _report(page, {"last gain": last}, "exponents").outcome()
    if size is None:
        return "faster, as the paper says; whether by as much is undecided"
    if size == "none":
        return "faster, as the paper says, " + ("but by less" if last.value < GAIN else "and by more")
    if _report(page, evidence, "exponents").outcome() != "all":
        return "faster by as much as the paper says, but with other exponents"
    return "reproduced"


def on_a_statement(page: Chapter, evidence: Evidence, name: str, otherwise: str = "Does not hold") -> str:
    """The verdict on one claim, for a cell of a table."""
    words = {"all": "Holds", "some": "Holds in part", "none": otherwise, None: "–"}
    return words[_report(page, evidence, name).outcome()]


def on_the_pde(page: Chapter, evidence: Evidence) -> str:
    """As `on_a_statement`, but it says so if the cases that fail are just those with long jumps."""
    cases = [key for key in evidence if key[0] in ("green light", "bump")]
    short = {key: evidence[key] for key in cases if key[1] == 1}
    long = {key: evidence[key] for key in cases if key[1] > 1}
    if [_report(page, some, "pde").outcome() for some in (short, long)] == ["all", "none"]:
        return "Holds for J = 1 and a long look-ahead; fails for J ≥ 2 where the density varies"
    return on_a_statement(page, evidence, "pde")


def _difference(item: Judged) -> str:
    case, finding = min(item.having(FAILS), key=lambda pair: pair[1].room)
    quantity = case.quantity[0].lower() + case.quantity[1:]
    return (
        f"We differ on {item.claim.topic}, and most of all here: {quantity}. "
        f"The paper has {case.paper}, and we have {finding.ours}."
    )
