"""The watched run's one headline figure, and what must be read with it."""

from dataclasses import dataclass

from app.presentation.figures import from_origin, result_unit, u95_percent
from app.presentation.summary import extent
from app.presentation.wording import in_run_words, in_window_words
from app.workflows.live.analyst import Findings
from app.workflows.plan.review import wave_words
from config.text import counted
from processing.analysis.kinds import headline
from processing.results.quantity import rounded
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment

_IN_THE_ADVICE = ("Not steady", "Too short")  # warnings that the instruction gives already


@dataclass(frozen=True)
class HeadlineTexts:
    target: str = ""
    name: str = ""
    value: str = "–"
    interval: str = ""
    condition: str = ""  # the same result of all the condition's runs
    caveat: str = ""
    details: str = ""  # the caveats in full


def headline_texts(findings: Findings, rejected: bool) -> HeadlineTexts:
    header = findings.monitor.header if findings.monitor else None
    if header is None:
        return HeadlineTexts()
    wave = header.condition.target
    model = "model in" if header.condition.with_model else "model OUT"
    target = f"{wave_words(wave) if wave else 'No target stated'}, {model}"
    target += ", SIMULATED" if header.source.simulated else ""
    target = f"REJECTED. {target}" if rejected else target
    result, own, condition = findings.result, findings.own, findings.assessment
    if not (result and own and condition and (keys := headline(result))):
        return HeadlineTexts(target)
    key = keys[0]
    missing = largest_first(own, key)
    doubts = [text for text in result.warnings if not text.startswith(_IN_THE_ADVICE)]
    doubts = [in_run_words(text) for text in doubts] if findings.final else []
    caveats = [f"⚠ {text.partition('. ')[0].removesuffix('.')}." for text in doubts[:1]]
    caveats += [f"{counted(len(doubts) - 1, 'more warning')}."] if len(doubts) > 1 else []
    others = f" and {counted(len(missing) - 1, 'other source')}" if len(missing) > 1 else ""
    caveats += [f"The ± leaves out the {name}{others}." for name in missing[:1]]
    caveats += ["See Results."] if caveats else []
    caveats += ["The ± of only two runs is often wide."] if len(condition.runs) == 2 else []
    left_out = dict(condition.set_aside)
    caveats += [f"{', '.join(left_out)} left out of the repeats."] if left_out else []
    details = [*doubts, *(f"The ± leaves out: {name}." for name in missing)]
    details += [f"{name}: {in_window_words(why)}" for name, why in left_out.items()]
    runs = counted(len(condition.runs), "run")
    runs = f"The other {runs}" if rejected and condition is not own else f"Of {runs}"
    return HeadlineTexts(
        target,
        f"{own.title(key)} ({extent(result)})",
        *_value_and_interval(key, own),
        "" if condition is own else f"{runs}: {' '.join(_value_and_interval(key, condition))}",
        " ".join(caveats),
        "\n".join(["The ± is a 95 % interval.", *details]),
    )


def largest_first(assessment: Assessment, key: Key) -> list[str]:
    """Return the sources that a result's interval leaves out, by their likely size."""
    budget = assessment.budgets.get(key)
    likely = {share.name: share.likely_u for share in budget.shares} if budget else {}
    missing = assessment.quantities[key].missing if key in assessment.quantities else ()
    return sorted(missing, key=lambda name: -likely.get(name, 0.0))


def _value_and_interval(key: Key, assessment: Assessment) -> tuple[str, str]:
    quantity = assessment.quantities.get(key)
    if quantity is None:
        return "–", ""
    rig = assessment.runs[-1].setup.rig
    (unit, size), quantity = result_unit(key, quantity, rig), from_origin(key, quantity, rig)
    value, _ = rounded(quantity.value / size, quantity.u95 and quantity.u95 / size)
    share = u95_percent(quantity).replace("≥", "at least ")
    return f"{value} {unit}".strip(), share and f"± {share}"
