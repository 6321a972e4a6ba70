"""Waves as an acoustic probe gives them, and signals that only look as if they had dropouts."""

import numpy as np

from tests.processing.records import clock

AMPLITUDE_M = 0.02
FAULTS = ("rail", "noisy rail", "zero", "random", "in range", "held", "smeared", "second echo")


def stokes(rng, rate_hz, period_s, seconds, noise=0.01):
    """Return waves with a second harmonic of 10 %, whose height is 2.00 amplitudes, and phases."""
    phase = 2 * np.pi * clock(seconds, rate_hz) / period_s + rng.uniform(0, 7)
    wave = np.cos(phase) + 0.1 * np.cos(2 * phase) + rng.normal(0, noise, len(phase))
    return AMPLITUDE_M * wave, phase


def lost_echoes(rng, phase, share, pattern):
    """Return which samples are bad: on most steep "faces", in "runs" anywhere, or "singly"."""
    if pattern == "singly":
        return rng.random(len(phase)) < share
    halves = (phase // np.pi).astype(int)
    count = halves[-1] + 1
    widths = share / 0.8 * rng.uniform(0.4, 1.6, count) * (rng.random(count) < 0.8)
    middles = rng.normal(0.5, 0.04, count) if pattern == "faces" else rng.uniform(0.3, 0.7, count)
    if pattern == "runs":
        shifted = phase + rng.uniform(0, 7) + 0.23 * phase
        halves = (shifted // np.pi).astype(int) % count
        return np.abs(shifted / np.pi % 1 - middles[halves]) < widths[halves] / 2
    return np.abs(phase / np.pi % 1 - middles[halves]) < widths[halves] / 2


def spoiled(rng, wave, bad, fault, rate_hz):
    """Return the wave with this fault in its bad samples."""
    count, sign = len(wave), rng.choice([-1, 1])
    if fault == "held":
        return wave[np.maximum.accumulate(np.where(bad, 0, np.arange(count)))]
    if fault == "smeared":
        width = max(2, round(0.01 * rate_hz))
        inside = np.convolve(bad, np.ones(width) / width, "same") * bad
        return wave + sign * inside * rng.uniform(0.1, 0.3)
    wrong = {
        "rail": np.full(count, sign * 0.25),
        "noisy rail": sign * 0.25 + rng.normal(0, 5e-4, count),
        "zero": np.zeros(count),
        "random": rng.uniform(-0.3, 0.3, count),
        "in range": rng.uniform(-2, 2, count) * AMPLITUDE_M,
        "second echo": wave + sign * 1.5 * AMPLITUDE_M,
    }[fault]
    return np.where(bad, wrong, wave)


def lookalikes(rng, rate_hz):
    """Return sound signals by name, each with the kinds of channel that could give it."""
    t = clock(24, rate_hz)
    phase, since = 2 * np.pi * t / 1.3, t % 1.3
    noise, wave = rng.normal(0, 0.004, len(t)), np.sin(phase)
    once, sample = (t - 11).clip(0), np.arange(len(t)) % round(1.3 * rate_hz)
    loads, every = ("pressure", "force", "other"), ("elevation", "pressure", "other")
    fall_s = max(0.004, 1.2 / rate_hz)
    ringing = np.exp(-since / (4 * fall_s)) * np.cos(since / fall_s * 2)
    brief = np.interp(np.arange(len(t)) - len(t) // 2, [-1, 0, 1, 2], [0, 30, 14, 0])
    held = np.arange(len(t)) // max(2, round(rate_hz / 25)) * max(2, round(rate_hz / 25))
    signals = {
        "slams": (wave + 15 * np.exp(-since / fall_s) + noise, loads),
        "ringing slams": (wave + 15 * ringing + noise, loads),
        "two-sample slams": (wave + 15 * (sample == 0) + 6 * (sample == 1) + noise, loads),
        "one brief slam": (brief + noise, loads),
        "slams on a dry sensor": (np.where(since < 0.5, np.exp(-since / 0.1) + noise, 0), loads),
        "clipped slams": ((15 * np.exp(-since / 0.1) + noise).clip(max=8), loads),
        "steep crests": (2 / np.cosh((since - 0.65) / 0.07) ** 2 + noise, every),
        "bores": (np.exp(-since / 0.4) * 2 + noise, every),
        "a solitary wave": (2 / np.cosh((t - 11) / 0.15) ** 2 + noise, every),
        "a release": ((t > 11) * np.exp(-once / 3) * np.cos(12 * once) + noise, ("angle", "other")),
        "a step": ((t > 11) + noise, every),
        "a square wave": (np.sign(wave) + noise, every),
        "a trigger": (np.where(since < 0.2, 5, noise), ("other", "voltage")),
        "a clipped wave": ((wave + noise).clip(-0.5, 0.6), every),
        "an idle stroke": ((wave + noise).clip(0), every),
        "coarse steps": (np.round(4 * (wave + noise)) / 4, every),
        "still water in steps": (np.round(noise * 60) / 60, every),
        "a slow converter": ((wave + noise)[held], every),
        "noise": (rng.standard_t(6, len(t)), every),
    }
    return {name: (AMPLITUDE_M * values, kinds) for name, (values, kinds) in signals.items()}
