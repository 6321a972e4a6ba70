"""The software's version, which is written into every run."""

VERSION = "0.1.0"
