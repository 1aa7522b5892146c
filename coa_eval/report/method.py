"""The method and its limits, in the words that the page and the workbook share."""

PURPOSE = (
    "To test how well each labeling of the chart of accounts matches the way the accounts are used, "
    "and to list what deserves a second look."
)

STEPS = (
    (
        "Pairings",
        "Each journal entry pairs every account that it debits with every account that it credits. "
        "The pairings form a graph of the accounts. Amounts play no part in the score.",
    ),
    (
        "Compression",
        "Accounts that share a label and post alike are gathered into groups (super-nodes). The groups, with "
        "a list of exceptions, describe the graph exactly. Compression is the share of bits that this saves "
        "against describing each account alone.",
    ),
    (
        "Gain",
        "Any labeling allows some compression, and one with fewer labels allows more. So the same labels are "
        "dealt out to the accounts at random, several times, and compressed with the same effort. "
        "Gain = (actual − shuffled) / (1 − shuffled). Zero means no better than chance.",
    ),
    (
        "Uncertainty",
        "The 95% interval covers the noise of the computation, not which entries happened to be posted. "
        "p = (1 + shuffles that did as well as the actual labels) / (1 + shuffles).",
    ),
    (
        "Verdict",
        "The two labelings with the highest gain go through the checks in order. Baselines never win.",
    ),
)

LIMITS = (
    "Each account counts about once, whatever its money. Mislabeling a few very busy accounts "
    "barely moves the score.",
    "Where nearly everything runs through one bank account, the gain says little about which accounts "
    "post with which. The verdict carries a note when that is detected.",
    "The score says how well labels match posting behaviour. "
    "It says nothing of reporting needs, GAAP or IFRS.",
    "The gain grows with the number of entries, so compare labelings on one ledger, "
    "not one ledger with another.",
)

SOURCE = (
    "The summary is that of Berberidis, Liang and Akoglu, “Summarizing Labeled Multi-Graphs” "
    "(LM-Gsum, arXiv:2206.07674). The search, the interval and the checks are coa-eval's own."
)

READING = (
    "Read the gain: it is what a labeling achieves beyond random labels of the same number and sizes. "
    "Actual compression alone misleads, because it depends on how many labels there are."
)
