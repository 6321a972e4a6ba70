"""What follows for a run's analysis, and what the operator is told, when samples are bad."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from config.text import counted
from processing.results.run import BadSamples
from processing.signals.setup import Setup, probe_columns

_LISTED = 3
_DOUBTFUL = 0.03  # of the swing
_MOST_LOST = 0.005  # of a channel's samples, if the waves are to be cut on it


def bad_sample_warnings(found: Mapping[str, BadSamples]) -> Iterator[str]:
    for name, bad in found.items():
        if not bad.count:
            yield (
                f"{name} is ragged, by {100 * bad.relative_u:.0f} % of its waves, as when a probe "
                "smooths over its dropouts. They could not be left out, so its figures are "
                "doubtful: look at its trace. If that is real, name the channel in [analysis] "
                "keep_all_samples."
            )
            continue
        times = ", ".join(dict.fromkeys(f"{s:.1f} s" for s in bad.spans_s[:_LISTED, 0]))
        where = f"at {times}" if len(bad.spans_s) <= _LISTED else f"from {bad.spans_s[0, 0]:.1f} s"
        gaps = "A smooth curve bridges the gaps"
        if bad.unbridged == bad.count:
            gaps = "The gaps stay empty"
        elif bad.unbridged:
            gaps += f", but {bad.unbridged} samples lie in gaps too long for that"
        if bad.relative_u > _DOUBTFUL:
            gaps += (
                ". Others may not have been found, so its figures and the kind of run are doubtful"
            )
            gaps += ": look at its trace"
        yield (
            f"{name} has dropouts or spikes {where}: {counted(bad.count, 'sample')} "
            f"({100 * bad.share:.2g} %) left out of the analysis. {gaps}. If they are real, name "
            "the channel in [analysis] keep_all_samples."
        )


def sound_reference(found: Mapping[str, BadSamples], setup: Setup) -> str | None:
    """Return a probe on which to cut the waves, if the usual one may have too many gaps.

    A gap in the reference would cost every channel its waves there.
    """
    rig = setup.rig
    gappy = {
        name for name, bad in found.items() if bad.unbridged / bad.count * bad.share > _MOST_LOST
    }
    named = rig.analysis.phase_reference or rig.analysis.incident
    probes = [rig.names[column] for column in probe_columns(rig)] or list(rig.names)
    if not gappy.intersection([named] if named else probes):
        return None
    return next((name for name in probes if name not in gappy), None)


def cut_on(setup: Setup, reference: str | None) -> Setup:
    """Return a setup whose waves are cut on this channel, or as before for None."""
    if reference is None:
        return setup
    analysis = setup.rig.analysis.model_copy(update={"phase_reference": reference})
    return replace(setup, rig=setup.rig.model_copy(update={"analysis": analysis}))
