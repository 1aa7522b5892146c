"""Which differences between two surfaces would break a program written against the older one."""

import re

BY_PLACE = ("positional_only", "positional_or_keyword")
GATHERING = ("var_positional", "var_keyword")


def breaks(released, today):
    found = []
    for name, fact in released.items():
        if name not in today:
            found.append(f"{name} is gone")
            continue
        for aspect, was in fact.items():
            found += [f"{name}: {text}" for text in _changes(aspect, was, today[name].get(aspect))]
    for name in today.keys() - released.keys():
        if today[name].get("required") and _holder(name) in released:
            found.append(f"{name} is new and required")
    return found


def _holder(name):
    """The command of a flag, the route of a parameter, or the object of a key in a request."""
    return re.sub(r"( (takes|body) [^.]+| [-#]\S+|(\[\]|\{\})*\.[^.]+)$", "", name)


def _changes(aspect, was, now):
    if aspect == "parameters":
        return _parameter_changes(was, now or [])
    if isinstance(was, list):
        return [f"{aspect} lost {item}" for item in was if item not in (now or ())]
    more_lenient = (
        (aspect == "required" and not now)
        or (aspect == "repeats" and now)
        or (aspect in ("default", "variable") and was is None)
    )
    return [] if was == now or more_lenient else [f"{aspect} was {was}, and is {now}"]


def _parameter_changes(released, today):
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(today)}
    for place, (name, kind, default) in enumerate(released):
        if kind in GATHERING:
            if kind not in [kind for _, kind, _ in today]:
                yield f"parameter {name} is gone"
        elif name not in now:
            yield f"parameter {name} is gone"
        else:
            new_place, new_kind, new_default = now[name]
            lost_its_place = kind in BY_PLACE and new_place != place
            if lost_its_place or new_kind not in (kind, "positional_or_keyword"):
                yield f"parameter {name} is passed in another way"
            if default is not None and new_default != default:
                yield f"parameter {name} had the default {default}, and has {new_default}"
    known = {name for name, _, _ in released}
    for name, kind, default in today:
        if name not in known and kind not in GATHERING and default is None:
            yield f"parameter {name} is new and required"
