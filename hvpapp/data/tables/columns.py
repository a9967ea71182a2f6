"""Give every column of a table its role: by the config, the format, its heading, or else its position."""

from collections.abc import Sequence
from dataclasses import dataclass

from hvpapp.base.errors import InputError, brief, suggestion
from hvpapp.base.wording import fold
from hvpapp.config.table_schema import TableKeys
from hvpapp.data.formats.headings import MODULUS, Heading, read_heading
from hvpapp.data.formats.sheet import Sheet
from hvpapp.data.tables.plan import Basis, Plan

BY_HAND = "set x_column, y_column and error_columns ([] for none)"
_OF_THE_VALUE = (
    "column {} is taken as an error of the value, not of the variable; set error_columns to say which"
)


@dataclass(frozen=True)
class ColumnRoles:
    """Which columns of a table are x, y and the errors.

    `x` is one column, the two edges of a bin, or none. Each error is one column, or its two sides.
    """

    headings: list[Heading]
    x: list[int]
    y: int
    errors: list[list[int]]
    sample: int | None
    # On what grounds the columns have their roles, if no key names them.
    basis: Basis

    def used(self) -> list[int]:
        return [*self.x, self.y, *(k for sides in self.errors for k in sides)]


def _bare(heading: str) -> str:
    return fold(heading.partition("[")[0].partition(" (")[0])


def columns_named(sheet: Sheet, name: str) -> list[int]:
    """Return the columns that a user means by a number, a heading, or the label of an error."""
    if name.isdecimal() and len(name) < 9:
        if not 1 <= int(name) <= sheet.width:
            raise InputError(f"{sheet.path} has columns 1 to {sheet.width}, and no column {name}")
        return [int(name) - 1]
    for spelt in (str, str.lower, _bare):
        if matches := [k for k, heading in enumerate(sheet.header) if spelt(heading) == spelt(name)]:
            return matches
    labels = {k: heading[:-2] for k, heading in enumerate(sheet.header) if heading.endswith((" +", " -"))}
    if matches := [k for k, label in labels.items() if fold(label) == fold(name)]:
        return matches
    mend = "give its number"
    if sheet.header:
        mend = suggestion(name, [labels.get(k, heading) for k, heading in enumerate(sheet.header)])
    raise InputError(f"{sheet.path} has no columns named {brief(name)}; {mend}")


def _index(sheet: Sheet, name: str) -> int:
    matches = columns_named(sheet, name)
    if len(matches) > 1:
        raise InputError(f"{sheet.path} has {len(matches)} columns named {brief(name)}; give its number")
    return matches[0]


def _own_quantity(heading: Heading) -> str | None:
    if heading.quantity == MODULUS:
        return "form_factor_squared"
    return heading.quantity


def _by_heading(sheet: Sheet, observable: str) -> list[Heading]:
    headings = [read_heading(text) for text in sheet.header]
    has_own = any(h.role == "y" and _own_quantity(h) in (observable, None) for h in headings)
    for k, heading in enumerate(headings):
        if sheet.is_separator(k) or (heading.role not in ("x", "y", "sample") and sheet.is_text(k)):
            headings[k] = Heading("other")
        elif has_own and observable != "cross_section" and fold(sheet.header[k]) in ("sigma", "σ"):
            headings[k] = Heading("error")
        elif not has_own and heading.of and heading.of.role == "y" and "(" in sheet.cell(0, k):
            # "G(err)" over 0.087(11).
            headings[k] = heading.of._replace(unit=heading.unit, scale=heading.scale)
    return headings


def _without_headings(sheet: Sheet) -> list[Heading]:
    headings = [Heading("other" if sheet.is_text(k) else "unknown") for k in range(sheet.width)]
    for k in range(sheet.width):
        if sheet.is_separator(k):
            headings[k - 1 : k + 2] = [Heading("low"), Heading("other"), Heading("high")]
    return headings


def _by_position(headings: list[Heading], observable: str) -> list[Heading] | None:
    """Take up to three columns as x, y and error, unless a heading that is understood says otherwise."""
    numeric = [k for k, heading in enumerate(headings) if heading.role not in ("other", "high", "sample")]
    if len(numeric) == 1 and observable == "correlator":
        order = [Heading("y")]
    elif len(numeric) in (2, 3):
        order = [Heading("x"), Heading("y"), Heading("error")]
    else:
        return None
    placed = list(headings)
    for k, usual in zip(numeric, order, strict=False):
        if headings[k].role == "unknown":
            placed[k] = usual._replace(unit=headings[k].unit, scale=headings[k].scale)
        elif headings[k].role.replace("low", "x") != usual.role:
            return None
    return placed


def _only(sheet: Sheet, columns: list[int], what: str, key: str) -> int:
    if len(columns) > 1:
        raise InputError(
            f"{sheet.path}: the columns {sheet.listing(columns)} could each be {what}; set {key}"
        )
    if not columns:
        among = sheet.listing(range(sheet.width))
        raise InputError(f"{sheet.path}: no heading names {what} among {among}; set {key}")
    return columns[0]


def _with_role(headings: Sequence[Heading], role: str) -> list[int]:
    return [k for k, heading in enumerate(headings) if heading.role == role]


def _x_columns(sheet: Sheet, headings: list[Heading], observable: str) -> list[int]:
    x = _with_role(headings, "x")
    edges = _with_role(headings, "low") + _with_role(headings, "high")
    if not x and [headings[k].role for k in edges] == ["low", "high"]:
        return edges
    if not x and observable == "correlator" and not _with_role(headings, "unknown"):
        return []
    return [_only(sheet, x, "the variable", "x_column")]


def _y_column(sheet: Sheet, headings: list[Heading], observable: str) -> int:
    values = _with_role(headings, "y")
    own = [k for k in values if headings[k].quantity == observable]
    own = own or [k for k in values if _own_quantity(headings[k]) in (observable, None)]
    return _only(sheet, own or values, f"the {observable}", "y_column")


def _errors_of_y(sheet: Sheet, headings: list[Heading], x: list[int], y: int, plan: Plan) -> list[int]:
    """Pick the errors of y. An error belongs to the quantity that it names, or else to the last before it."""
    errors = _with_role(headings, "error")
    values = sorted({y, *x, *_with_role(headings, "x"), *_with_role(headings, "y")})
    owners = {k: max((v for v in values if v < k), default=y) for k in errors}
    ys = [k for k in values if k == y or (headings[k].role == "y" and k not in x)]
    own = []
    for k in errors:
        heading = headings[k]
        if heading.of and heading.of.role == "x":
            is_own = (
                heading.is_systematic and owners[k] == y and heading.unit in (None, "%", headings[y].unit)
            )
            if is_own:
                plan.doubt(_OF_THE_VALUE.format(sheet.named(k)))
        elif heading.of:
            is_own = len(ys) == 1 or heading.of.quantity == headings[y].quantity
        elif owners[k] in ys or len(ys) > 1:
            is_own = owners[k] == y
        else:
            later = [headings[j] for j in errors if owners[j] == y and j > y]
            is_own = _is_error_of_y(sheet, k, heading, headings[owners[k]], later if k < y else [], plan)
        if is_own:
            own.append(k)
    return own


def _is_error_of_y(
    sheet: Sheet, k: int, error: Heading, x: Heading, later: list[Heading], plan: Plan
) -> bool:
    """Decide about an error that follows x, given the errors that follow y further on."""
    if error.unit is not None and error.unit == x.unit:
        return False
    if not later or error.unit is not None:
        return True
    is_named = error.is_statistical or error.is_systematic or error.is_normalisation or error.suggests_sum
    if not is_named or any((other.label, other.side) == (error.label, error.side) for other in later):
        return False
    plan.doubt(_OF_THE_VALUE.format(sheet.named(k)))
    return True


def _paired(sheet: Sheet, headings: list[Heading], columns: list[int]) -> list[list[int]]:
    """Join the two sides of an error: by their headings, or by the minus signs of the lower one."""
    errors: list[list[int]] = []
    for k in columns:
        heading = headings[k]
        single = [sides for sides in errors if len(sides) == 1]
        partners = []
        if heading.side:
            partners = [sides for sides in single if _are_sides(headings[sides[0]], heading)]
        elif single and single[-1] is errors[-1] and _is_lower_side(sheet, k):
            partners = errors[-1:]
        if partners:
            partners[0].append(k)
        else:
            errors.append([k])
    return errors


def _are_sides(first: Heading, second: Heading) -> bool:
    return fold(first.label) == fold(second.label) and first.side not in ("", second.side)


def _is_lower_side(sheet: Sheet, k: int) -> bool:
    values = sheet.numbers(k).values
    return bool(values.min() < 0 and values.max() <= 0)


def _given_x(sheet: Sheet, keys: TableKeys) -> list[int]:
    if not keys.x_column:
        return []
    if isinstance(keys.x_column, list):
        return [_index(sheet, name) for name in keys.x_column]
    k = _index(sheet, keys.x_column)
    # An edge of "0.30 : 0.31" stands for the bin.
    for middle in (k + 1, k - 1):
        if sheet.is_separator(middle):
            return [middle - 1, middle + 1]
    return [k]


def _given_errors(sheet: Sheet, headings: list[Heading], names: list[str | list[str]]) -> list[list[int]]:
    loose = []
    grouped = []
    for name in names:
        if isinstance(name, list):
            grouped.append([_index(sheet, side) for side in name])
            continue
        columns = columns_named(sheet, name)
        if not all(headings[k].side for k in columns):
            columns = [_index(sheet, name)]
        loose += columns
    return sorted(_paired(sheet, headings, loose) + grouped)


def _check_keys_against_headings(sheet: Sheet, headings: list[Heading], x: list[int], y: list[int]) -> None:
    for key, columns, wrong in (("x_column", x, ("y", "error")), ("y_column", y, ("x", "error"))):
        for k in columns:
            if headings[k].role in wrong and len(sheet.header[k]) > 1:
                raise InputError(
                    f"{sheet.path}: {key} is {sheet.named(k)}, whose heading says otherwise; mend one of them"
                )


def _settled(
    sheet: Sheet, headings: list[Heading], keys: TableKeys, observable: str, plan: Plan
) -> tuple[list[Heading], Basis]:
    """Deal with the columns that neither a key nor a heading explains."""
    unknown = _with_role(headings, "unknown")
    if not keys.x_column and not keys.y_column and (placed := _by_position(headings, observable)):
        if sheet.header:
            plan.doubt(
                f"the heading of column {sheet.listing(unknown)} is not understood, so the columns are "
                f"taken as x, y and error by their position; to confirm that, {BY_HAND}"
            )
        return placed, "assumed"
    if not sheet.header:
        raise InputError(
            f"{sheet.path} has the columns {sheet.listing(unknown)} and no headings; {BY_HAND}. "
            "The edges of bins are x_column: [1, 2], and the sides of an error are error_columns: [[4, 5]]"
        )
    cause = f"the heading of column {sheet.listing(unknown)} is not understood"
    has_x = keys.x_column or _with_role(headings, "x") or _with_role(headings, "low")
    if not has_x or not (keys.y_column or _with_role(headings, "y")):
        raise InputError(f"{sheet.path}: {cause}; rename it, or {BY_HAND}")
    if keys.error_columns is None:
        plan.doubt(f"{cause}, so it is not used; set error_columns, with it if it is an error")
    return headings, "heading"


def choose_columns(sheet: Sheet, keys: TableKeys, observable: str, plan: Plan) -> ColumnRoles:
    basis: Basis = "heading"
    if sheet.stated:
        headings = list(sheet.stated)
        basis = "format"
    elif sheet.header:
        headings = _by_heading(sheet, observable)
    else:
        headings = _without_headings(sheet)

    x = _given_x(sheet, keys)
    y = [_index(sheet, keys.y_column)] if keys.y_column else []
    errors = _given_errors(sheet, headings, keys.error_columns or [])
    _check_keys_against_headings(sheet, headings, x, y)
    for name in keys.correlated or ():
        for k in columns_named(sheet, name):
            if headings[k].role == "unknown" and sheet.header:
                headings[k] = headings[k]._replace(role="error", label=sheet.header[k])
    given = [*x, *y, *(k for sides in errors for k in sides)]
    free = [Heading("other") if k in given else heading for k, heading in enumerate(headings)]
    is_complete = bool(y) and keys.error_columns is not None and (bool(x) or keys.first_time is not None)
    if _with_role(free, "unknown") and not is_complete:
        free, basis = _settled(sheet, free, keys, observable, plan)
        headings = [headings[k] if k in given else heading for k, heading in enumerate(free)]

    if not x and (not is_complete or _with_role(free, "x")):
        x = _x_columns(sheet, free, observable)
    y = y or [_y_column(sheet, free, observable)]
    if keys.error_columns is None:
        errors = _paired(sheet, headings, _errors_of_y(sheet, headings, x, y[0], plan))
    roles = ColumnRoles(headings, x, y[0], errors, next(iter(_with_role(free, "sample")), None), basis)
    if len(set(roles.used())) < len(roles.used()):
        raise InputError(
            f"{sheet.path}: one column is used twice; its columns are {sheet.listing(range(sheet.width))}"
        )
    return roles
