"""Rigs for the stand-in's cards, and reading from them."""

import numpy as np

from config.rig import Rig, parse_rig, preset_text, with_settings


def basin(**acquisition):
    """The bundled rig, on Dev1."""
    settings = {f"acquisition.{k}": v for k, v in {"backend": "ni", **acquisition}.items()}
    return parse_rig(with_settings(preset_text(), settings))


def rig_of(*channels, **acquisition):
    """Each channel is an input's name, or a dictionary of keys."""
    tables = [{"input": c} if isinstance(c, str) else c for c in channels]
    return Rig.model_validate(
        {
            "acquisition": {"backend": "ni", **acquisition},
            "channel": [{"name": f"c{i}", **table} for i, table in enumerate(tables)],
        }
    )


def take(source, count, blocks=None):
    """Reads until `blocks` hold `count` samples, checking that each follows the last."""
    blocks = [] if blocks is None else blocks
    while (total := sum(len(block.samples) for block in blocks)) < count:
        block = source.read()
        assert block.first == total
        assert block.samples.flags.c_contiguous
        blocks.append(block)
    return blocks


def joined(blocks):
    return np.concatenate([block.samples for block in blocks])


def warnings_of(blocks):
    return [text for block in blocks for text in block.warnings]
