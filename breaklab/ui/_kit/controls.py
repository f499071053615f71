"""What a learner can set, and the values that flow from one step of a lesson to the next."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets as widgets

from breaklab._errors import InputError
from breaklab.ui._kit.markup import box


class NotReady(Exception):
    """A value is missing because the learner has something to do first. The message says what."""


class Control:
    """A value that announces its changes."""

    _widget: widgets.Widget | None = None
    # Whether a change may alter a picture's axes, and not just what is drawn in them.
    _reshapes = True
    # Whether it can hold nothing but the lesson's own value until its reader changes it.
    _starts_the_same_for_all = False

    def __init__(self) -> None:
        self._listeners: list[Callable[[Control], None]] = []

    @property
    def value(self) -> Any:
        raise NotImplementedError

    def map(self, function: Callable[[Any], Any]) -> "Control":
        """A value with no widget of its own, worked out from this one when it is needed."""
        return _Derived(self, function)

    def _listen(self, listener: Callable[["Control"], None]) -> None:
        self._listeners.append(listener)

    def _announce(self) -> None:
        for listener in self._listeners:
            listener(self)

    def _settings(self) -> list["Setting"]:
        """What Reset puts back."""
        return []


class Feed(Control):
    """A value that code publishes, or withdraws with a sentence that says why."""

    def __init__(self, waiting: str) -> None:
        super().__init__()
        self._current: Any = NotReady(waiting)

    @property
    def value(self) -> Any:
        current = self._current
        if isinstance(current, NotReady):
            raise NotReady(str(current))
        return current

    def _publish(self, value: Any) -> None:
        self._current = value
        self._announce()

    def _withdraw(self, why: str) -> None:
        self._publish(NotReady(why))


class _Derived(Control):
    def __init__(self, source: Control, function: Callable[[Any], Any]) -> None:
        super().__init__()
        self._source, self._function = source, function
        self._cache: list[Any] = []
        # Ahead of the panels, so that none of them reads a stale value.
        source._listeners.insert(0, lambda _: self._cache.clear())
        source._listen(lambda _: self._announce())

    @property
    def value(self) -> Any:
        if not self._cache:
            self._cache.append(self._function(self._source.value))
        return self._cache[0]


class Setting(Control):
    """One widget."""

    _widget: widgets.Widget
    _follows_data = False  # and so may show something from a reader's file
    _starts_the_same_for_all = True

    def __init__(self, widget: widgets.Widget, *, reshapes: bool = True) -> None:
        super().__init__()
        self._widget, self._reshapes, self._default = widget, reshapes, widget.value
        widget.add_class("bl-setting")
        widget.observe(self._changed, "value")

    def _changed(self, change: Any) -> None:
        # On loading, the browser sends a logarithmic slider's value back, slightly rounded.
        if not (
            isinstance(change.new, float) and math.isclose(change.new, change.old, rel_tol=1e-5)
        ):
            self._announce()

    @property
    def value(self) -> Any:
        return self._widget.value

    def _settings(self) -> list["Setting"]:
        return [self]

    def _reset(self) -> None:
        self._widget.value = self._default


def slider(
    label: str,
    low: float,
    high: float,
    *,
    value: float | None = None,
    step: float | None = None,
    unit: str = "",
    log: bool = False,
) -> Control:
    """A number from `low` to `high`. It is whole if the ends, the value and the step all are."""
    start = low if value is None else value
    if not low <= start <= high or low == high or (log and low <= 0):
        raise InputError(
            f"Slider {label!r}: {start} in a range from {low} to {high} is impossible."
        )
    common = {"description": f"{label} ({unit})" if unit else label, "value": start}
    if log:
        ends = math.log10(low), math.log10(high)
        # The browser snaps the value to a step, so one step must fall on it.
        step, offset = (ends[1] - ends[0]) / 200, math.log10(start) - ends[0]
        widget = widgets.FloatLogSlider(
            min=ends[0],
            max=ends[1],
            step=offset / round(offset / step) if offset > step else step,
            readout_format=".0f" if low >= 10 else ".3r",
            **common,
        )
    elif all(isinstance(number, int) for number in (low, high, start, step or 1)):
        widget = widgets.IntSlider(min=low, max=high, step=step or 1, **common)
    else:
        step = step or 10 ** math.floor(math.log10((high - low) / 50))
        first_digit = max(0, -math.floor(math.log10(step) + 1e-9))
        decimals = first_digit + (not math.isclose(step, round(step, first_digit)))  # as for 0.25
        common["readout_format"] = f".{decimals}f"
        widget = widgets.FloatSlider(min=low, max=high, step=step, **common)
    return Setting(widget, reshapes=False)


class _Stepper(Control):
    def __init__(self, label: str, first: int, last: int) -> None:
        super().__init__()
        self._slider = Setting(
            widgets.IntSlider(first, min=first, max=last, description=label), reshapes=False
        )
        self._reshapes, track = False, self._slider._widget
        back, forward = (widgets.Button(description=word) for word in ("Back", "Next"))
        back.on_click(lambda _: setattr(track, "value", track.value - 1))
        forward.on_click(lambda _: setattr(track, "value", track.value + 1))
        self._slider._listen(lambda _: self._announce())
        self._widget = box("bl-stack", track, box("bl-row", back, forward.add_class("bl-primary")))

    @property
    def value(self) -> Any:
        return self._slider.value

    def _settings(self) -> list[Setting]:
        return [self._slider]


def stepper(label: str, first: int, last: int) -> Control:
    """A whole number from `first` to `last`, with Back and Next buttons."""
    if not first < last:
        raise InputError(f"Stepper {label!r}: a range from {first} to {last} is impossible.")
    return _Stepper(label, first, last)


def toggle(label: str, *, value: bool = False) -> Control:
    """On or off."""
    return Setting(widgets.Checkbox(value=value, description=label, indent=False))


class _Choice(Setting):
    def __init__(self, label: str, options: Any, value: str | None) -> None:
        self._source = options if isinstance(options, Control) else None
        self._options = {} if self._source else _labelled(options)
        self._chosen: str | None = None  # outlasts a moment with no options, as after a typo
        if value is not None and not self._source and value not in self._options:
            raise InputError(f"Choice {label!r} has no option {value!r}.")
        dropdown = widgets.Dropdown(options=list(self._options), description=label)
        dropdown.value = value if value in self._options else dropdown.value
        super().__init__(dropdown)
        if self._source:
            self._follows_data, self._starts_the_same_for_all = True, False
            self._source._listen(lambda _: self._follow())
            self._follow()

    def _follow(self) -> None:
        assert self._source
        try:
            self._options = _labelled(self._source.value)
        except Exception:  # `value` raises it again, inside the panel that can show it
            self._options = {}
        self._default = next(iter(self._options), None)
        listeners, self._listeners = self._listeners, []
        chosen = self._chosen = self._widget.value or self._chosen
        self._widget.options = list(self._options)
        self._widget.value = chosen if chosen in self._options else self._default
        self._listeners = listeners
        self._announce()

    @property
    def value(self) -> Any:
        options = _labelled(self._source.value) if self._source else self._options
        return options.get(self._widget.value, next(iter(options.values()), None))


def _labelled(options: Mapping[str, Any] | Iterable[Any]) -> dict[str, Any]:
    return dict(options) if isinstance(options, Mapping) else {str(o): o for o in options}


def choice(
    label: str, options: Mapping[str, Any] | Iterable[Any] | Control, *, value: str | None = None
) -> Control:
    """One of a list, or of a mapping from words to values. `value` names the first one shown.

    The options may themselves be a control, such as the result of an earlier step.
    """
    return _Choice(label, options, value)


def current_values(inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v.value if isinstance(v, Control) else v for k, v in inputs.items()}
