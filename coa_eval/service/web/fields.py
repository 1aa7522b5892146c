"""The library's messages name options of the command line. On a page they name its fields instead."""

import re

from coa_eval.service.web.wording import FIELDS, ROLES, UNLABELED

_VERB = r"(?:\b(?P<verb>[Gg]ive|[Pp]ass|[Dd]rop|[Cc]hoose another) |(?<![^\s(]))"
_COLUMNS = r"column(?: (?P<first>\w+)=HEADER(?: --column (?P<second>\w+)=HEADER)?)?"
_POLICY = rf"unlabeled[ =](?P<policy>{'|'.join(UNLABELED)})"
_OTHER = rf"(?P<option>{'|'.join(FIELDS)})(?: HEADER| dmy or mdy)?"
_MENTION = re.compile(rf'{_VERB}--(?:{_COLUMNS}|{_POLICY}|{_OTHER})(?![\w-])(?P<value> (?="|one of|a name))?')
_PLAIN = {
    "with --trial-balance": f"as the “{FIELDS['trial-balance']}” of a new upload",
    "--node subledger": "Scoring sub-ledger accounts",
    "choose other labelings with --labeling": "tick other labelings",
    "Choose fewer of them with --labeling": "Tick fewer of them",
}


def in_fields(message: str) -> str:
    """An option that has no field is left as it stands."""
    for phrase, words in _PLAIN.items():
        message = message.replace(phrase, words)
    return _MENTION.sub(_reworded, message)


def _reworded(mention: re.Match[str]) -> str:
    verb, option = mention["verb"] or "", mention["option"]
    if mention["policy"]:
        action, place = "choose", f"“{UNLABELED[mention['policy']]}”"
    elif option == "keep-all-entries":
        action, place = "untick" if verb.lower() == "drop" else "tick", f"“{FIELDS[option]}”"
    elif option:
        action, place = "set", f"the “{FIELDS[option]}” field"
    elif roles := [ROLES.get(role, role) for role in mention.group("first", "second") if role]:
        action, place = "set", f"the “{'” and “'.join(roles)}” field" + "s" * (len(roles) > 1)
    else:
        action, place = "use", f"“{FIELDS['column']}”"
    words = (f"{action} {place}" if verb else place) + (" to " if mention["value"] else "")
    return words[0].upper() + words[1:] if verb[:1].isupper() or not mention.start() else words
