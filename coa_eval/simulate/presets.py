"""Ready-made sizes."""

from typing import NamedTuple


class Preset(NamedTuple):
    accounts: int
    entries: int
    years: int = 1
    detailed: bool = False  # FS has the lines of the notes, not only the captions on the face
    misfiled: int = 0
    untidy: bool = False  # the chart has a duplicate and some unused accounts


DEFAULT = Preset(accounts=150, entries=10_000)

# The entries of sh, hw and kd give the 301K, 268K and 648K edges of the companies in the LM-Gsum paper.
PRESETS = {
    "demo": Preset(accounts=120, entries=5_000, years=2, misfiled=4, untidy=True),
    "sh": Preset(accounts=250, entries=183_650),
    "hw": Preset(accounts=320, entries=162_300, detailed=True),
    "kd": Preset(accounts=2_300, entries=383_150),
}
