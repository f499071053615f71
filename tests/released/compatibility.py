"""Whether every call that an old signature or option allowed still means the same."""

import inspect

_BY_POSITION = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD
_BY_NAME = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY


def _parameters(text):
    return list(inspect.signature(eval(f"lambda {text[1:-1]}: 0")).parameters.values())


def _signature_fault(old_text, new_text):
    old, new = _parameters(old_text), _parameters(new_text)
    named = {p.name: p for p in new if p.kind in _BY_NAME}
    in_order, matched = [p for p in new if p.kind in _BY_POSITION], set()
    for position, was in enumerate(old):
        if was.kind in (was.VAR_POSITIONAL, was.VAR_KEYWORD):
            if was.kind not in [p.kind for p in new]:
                return f"{was} is gone"
            if was.kind == was.VAR_POSITIONAL and len(in_order) > position:
                return f"{in_order[position].name} takes the place of {was}"
            continue
        now = named.get(was.name)
        if was.kind in _BY_POSITION:
            placed = in_order[position] if position < len(in_order) else None
            now = placed if was.kind == was.POSITIONAL_ONLY or placed is now else None
        if now is None:
            return f"{was.name} is gone, renamed or moved"
        if was.default is not was.empty and now.default != was.default:
            return f"the default of {was.name} has changed"
        matched.add(now.name)
    for now in new:
        if now.name not in matched and now.default is now.empty and "*" not in str(now):
            return f"{now.name} is new, and required"
    return None


def _option_fault(old, new):
    if new["required"] and not old["required"]:
        return "it is now required"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        return "a value is no longer accepted"
    return next((f"its '{k}' has changed" for k in ("takes", "default") if old[k] != new[k]), None)


def fault(old, new):
    if new is None:
        return "it is gone"
    if isinstance(old, dict):
        return _option_fault(old, new)
    if old.startswith("(") and new.startswith("("):
        return _signature_fault(old, new)
    return None if new == old or "null" in (old, new) else f"it was {old}, and is {new}"


def broken(promised, today):
    """A line for each promise that no longer holds."""
    faults = [f"{name}: {why}" for name, old in promised if (why := fault(old, today.get(name)))]
    known = dict(promised)
    for name, option in today.items():
        is_new = isinstance(option, dict) and name not in known
        if is_new and option["required"] and " ".join(name.split()[:2]) in known:
            faults.append(f"{name}: it is new, and required")
    return faults
