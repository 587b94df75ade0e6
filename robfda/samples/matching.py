"""Match whatever carries names to a sample: by name where there are names, else by position.

`match_names` does the matching. The functions around it say what the names of observations,
axes, grid points and channels are, and what to do where they do not pair up.
"""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robfda.notes import warn_user
from robfda.numerics.arrays import Floats, Ints, row_blocks
from robfda.report.text import label_text, listing
from robfda.samples.domain import Domain, GivenNames, GridDomain
from robfda.samples.grids import Axis, grid_text, is_monotone, same_axis
from robfda.samples.labels import Labels, own_labels
from robfda.samples.values import real_array


def match_names(ours: Sequence[Hashable], theirs: Sequence[Hashable]) -> Ints | None:
    """Return where each of our names stands among theirs, or None if that is not clear.

    Equal lists match in order, even with repeats. Otherwise their names must be distinct and
    include all of ours.
    """
    if list(ours) == list(theirs):
        return np.arange(len(ours))
    places = {name: place for place, name in enumerate(theirs)}
    if len(places) < len(theirs) or not all(name in places for name in ours):
        return None
    return np.array([places[name] for name in ours])


def _texts(labels: Labels) -> list[str]:
    """Write labels as text, so that 7, 7.0 and "7" are one label."""
    return [label_text(label) for label in labels]


def are_positions(labels: Labels) -> bool:
    """Tell whether labels are 0, 1, 2, ... in that order, which is what data without any get."""
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def _fingerprints(values: NDArray[Any]) -> list[int]:
    blocks = row_blocks(len(values), values[0].size)
    return [hash(row.tobytes()) for rows in blocks for row in values[rows].astype(float)]


def find_copies(values: NDArray[Any], among: NDArray[Any]) -> Ints:
    """Return the position of each observation's copy among others, or -1 if it has none."""
    places = {fingerprint: row for row, fingerprint in enumerate(_fingerprints(among))}
    return np.array([places.get(fingerprint, -1) for fingerprint in _fingerprints(values)])


def match_values(ours: NDArray[Any], theirs: NDArray[Any]) -> Ints | None:
    """Return where each of our observations stands among theirs, recognised by its values."""
    if ours is theirs:
        return np.arange(len(ours))
    if ours.shape != theirs.shape:
        return None
    our_prints = _fingerprints(ours)
    their_prints = _fingerprints(theirs)
    if our_prints == their_prints:
        return np.arange(len(ours))
    # Copies of an observation have the same score, so the first can stand for them all.
    distinct, firsts = np.unique(their_prints, return_index=True)
    order = match_names(our_prints, distinct.tolist())
    return None if order is None else firsts[order]


def _lacking(ours: Labels, theirs: Labels | None) -> str:
    """Return a sentence that names our labels which theirs lack, if they share any."""
    if theirs is None or are_positions(ours) or are_positions(theirs):
        return ""
    is_absent = ~np.isin(_texts(ours), _texts(theirs))
    return f" It lacks {listing(ours[is_absent], 3)}." if 0 < is_absent.sum() < len(ours) else ""


def match_labels(option: str, ours: Labels, theirs: Labels | None) -> Ints:
    """Return the position in the argument `option` of each of our observations.

    If one side has mere positions for labels, position decides. But if the other side has the
    same numbers in another order, it cannot be told which is meant.
    """
    in_order = np.arange(len(ours))
    if theirs is None or theirs is ours:
        return in_order
    if len(theirs) != len(ours):
        raise ValueError(f"{option} is about {len(theirs)} observations, but x has {len(ours)}.")
    our_texts = _texts(ours)
    their_texts = _texts(theirs)
    if our_texts == their_texts:
        return in_order

    order = match_names(our_texts, their_texts)
    one_side_lacks_labels = are_positions(ours) or are_positions(theirs)
    if order is None:
        if one_side_lacks_labels:
            return in_order
        raise ValueError(
            f"{option} is about other observations, or its labels repeat: it has "
            f"{listing(theirs, 3)}, and x has {listing(ours, 3)}.{_lacking(ours, theirs)} Compute "
            "it from the same sample or, to go by position, pass a plain array."
        )
    if one_side_lacks_labels:
        raise ValueError(
            f"{option} has its labels in another order ({listing(theirs, 3)}) than x "
            f"({listing(ours, 3)}), and one of the two may be mere positions. Compute it from x "
            "itself. Or, for a Series s: if its rows are in the order of x, pass s.to_numpy(); if "
            "its index names the rows of x, pass s.loc[x.labels].to_numpy()."
        )
    return order


def rows_for(option: str, labels: Labels, given: object, count: int) -> Ints:
    """Return where each observation's entry stands in `given`, which has `count` entries.

    A Series is matched by label, and may then cover more observations than the sample has.
    """
    theirs = own_labels(given)
    if theirs is not None and count > len(labels) and not are_positions(labels):
        # An index that only counts from 0 says nothing about which observation is which.
        order = None if are_positions(theirs) else match_names(_texts(labels), _texts(theirs))
        if order is not None:
            return order
    if count != len(labels):
        raise ValueError(
            f"{option} must hold one value for each of the {len(labels)} observations, not {count}."
            f"{_lacking(labels, theirs)}"
        )
    return match_labels(option, labels, theirs)


def _was_sorted_by_value(values: Floats, labels: Labels) -> bool:
    """Tell whether a Series seems to have lost its order to ``sort_values``."""
    steps = np.diff(values)
    values_are_sorted = (
        len(values) > 5 and steps.any() and (np.all(steps >= 0) or np.all(steps <= 0))
    )
    texts = _texts(labels)
    labels_are_sorted = texts == sorted(texts) or (labels.dtype != object and is_monotone(labels))
    return bool(values_are_sorted and not labels_are_sorted)


def number_per_observation(option: str, given: object, labels: Labels) -> Floats:
    """Return a finite number for each of the `labels`, from an array or a labelled Series."""
    try:
        values = np.asarray(real_array(given), dtype=float)
    except TypeError as cause:
        raise TypeError(f"{option} must hold a number for each observation. {cause}") from None
    if hasattr(given, "columns") and values.shape[1:] == (1,):
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(
            f"{option} must hold one number for each of the {len(labels)} observations, but has "
            f"shape {values.shape}."
        )
    theirs = own_labels(given)
    order = rows_for(option, labels, given, len(values))
    is_unusable = ~np.isfinite(values[order])
    if is_unusable.any():
        raise ValueError(
            f"{option} is missing (NaN) or infinite for {listing(labels[is_unusable])}. Fill it "
            "in, or leave those observations out with x.drop."
        )
    if theirs is not None and are_positions(labels) and _was_sorted_by_value(values, theirs):
        warn_user(
            f"{option} is sorted by its values, but x has no labels to match it by, so it was "
            "taken by position. Pass it in the order of x, as a plain array."
        )
    return values[order]


def axis_key(name: object) -> str:
    """Return what identifies an axis: its name, without case or a unit in brackets."""
    return re.sub(r"\s*[(\[].*[)\]]$", "", str(name)).strip().casefold()


def _conflict(ours: Sequence[str | None], theirs: Sequence[str | None]) -> bool:
    """Tell whether a name that both sides use stands at different places."""
    shared = (set(ours) & set(theirs)) - {None}
    pairs = zip(ours, theirs, strict=False)
    return any(our != their and (our in shared or their in shared) for our, their in pairs)


def _refuse_names(what: str, kind: str, ours: Sequence[Any], theirs: Sequence[Any]) -> ValueError:
    return ValueError(
        f"{what} have the {kind} {listing(theirs)}, but the sample has {listing(ours)}. Rename "
        "them or, to go by position, pass a plain array."
    )


def match_axes(what: str, domain: GridDomain, theirs: GivenNames) -> Ints:
    """Return which of their grid axes is each of ours."""
    in_order = np.arange(len(domain.axes))
    our_keys = domain.names.axes
    if len(our_keys) < 2 or len(theirs.axes) != len(our_keys):
        return in_order
    order = match_names(our_keys, theirs.axes)
    if order is not None:
        return order
    # Axes with different points cannot be confused: the comparison of grids would show it.
    are_alike = any(same_axis(domain.axes[i], domain.axes[j]) for i in in_order for j in range(i))
    all_renamed = None not in (*our_keys, *theirs.axes) and not set(our_keys) & set(theirs.axes)
    if _conflict(our_keys, theirs.axes) or (are_alike and all_renamed):
        raise _refuse_names(what, "axes", our_keys, theirs.axes)
    return in_order


def match_channels(what: str, domain: Domain, theirs: Sequence[str] | None) -> Ints | None:
    """Return which of their channels is each of ours, or None to go by position."""
    ours = domain.names.channels
    if ours is None or theirs is None:
        return None
    order = match_names(ours, theirs)
    if order is None or len(theirs) != len(ours):
        raise _refuse_names(what, "channels", ours, theirs)
    return order


def _match_grid_points(ours: Axis, theirs: Axis) -> Ints | None:
    """Return where each of our points stands among theirs, if they are the same but for order."""
    if len(theirs) != len(ours):
        return None
    order = np.empty(len(ours), dtype=np.intp)
    order[np.argsort(ours)] = np.argsort(theirs)
    return order if same_axis(ours, theirs[order]) else None


def is_reordering(grid: Axis, own_points: Axis) -> bool:
    """Tell whether data name the points of `grid`, but in another order."""
    return _match_grid_points(grid, own_points) is not None and not same_axis(grid, own_points)


def match_points(
    what: str,
    our_grid: Axis | None,
    our_names: Sequence[str] | None,
    their_grid: Axis | None,
    their_names: Sequence[str] | None,
) -> Ints | None:
    """Return the order of their points along one axis, or None to go by position.

    Names, such as the columns of a table, come first, then the grid. A grid that the names do
    not spell out must agree in any case, which is for the caller to check.
    """
    if our_names is not None and their_names is not None and len(our_names) == len(their_names):
        order = match_names(our_names, their_names)
        if order is not None:
            return order
        if their_grid is None or _conflict(our_names, their_names):
            raise _refuse_names(what, "columns", our_names, their_names)
    if our_grid is None or their_grid is None:
        return None
    return match_grid(what, our_grid, their_grid)


def match_grid(what: str, ours: Axis, theirs: Axis) -> Ints:
    """Return where each of our grid points stands among theirs, or say how the grids differ."""
    order = _match_grid_points(ours, theirs)
    if order is None:
        raise ValueError(
            f"{what} are on {grid_text([theirs])} but the sample is on {grid_text([ours])}. "
            "Bring them to the same grid."
        )
    return order
