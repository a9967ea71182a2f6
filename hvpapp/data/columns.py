"""Give every column of a table its role: from the config, else from its heading, else from its position."""

from dataclasses import dataclass, field

from hvpapp.base.errors import InputError, brief, suggestion
from hvpapp.config.table_schema import TableKeys
from hvpapp.config.yaml_reader import fold
from hvpapp.data.cells import CellTable, is_numeric
from hvpapp.data.headings import Heading, read_heading

_BY_HAND = "set x_column, y_column and error_columns ([] for none)"


@dataclass(frozen=True)
class ColumnRoles:
    """`x` is one column, or the two edges of a bin. Each error is one column, or its two sides."""

    headings: list[Heading]
    x: list[int]
    y: int
    errors: list[list[int]] = field(default_factory=list)
    sample: int | None = None

    def used(self) -> list[int]:
        return [*self.x, self.y, *(k for sides in self.errors for k in sides)]


def _is_text(table: CellTable, k: int) -> bool:
    """Labels or remarks. A column of damaged numbers is not, so that it gets refused."""
    return not any(cell and (is_numeric(cell) or not cell[0].isalpha()) for cell in table.column(k))


def _index(table: CellTable, name: str) -> int:
    if name.isdecimal() and len(name) < 9:
        if not 1 <= int(name) <= table.width:
            raise InputError(f"{table.path} has columns 1 to {table.width}, and no column {name}")
        return int(name) - 1
    for spelt in (str, str.lower, lambda heading: fold(heading.partition("[")[0].partition(" (")[0])):
        if matches := [k for k, heading in enumerate(table.header) if spelt(heading) == spelt(name)]:
            break
    if len(matches) != 1:
        if table.header and not matches:
            mend = suggestion(name, table.header)
        else:
            mend = "give its number"
        raise InputError(f"{table.path} has {len(matches) or 'no'} columns named {brief(name)}; {mend}")
    return matches[0]


def _listing(table: CellTable, columns: list[int]) -> str:
    return ", ".join(map(table.named, columns[:12]))


def _by_position(table: CellTable, keys: TableKeys) -> list[Heading]:
    numeric = [k for k in range(table.width) if not _is_text(table, k)]
    roles = dict(zip(numeric, (Heading("x"), Heading("y"), Heading("error")), strict=False))
    if len(numeric) > 3 or keys.x_column or keys.y_column:
        roles = dict.fromkeys(numeric, Heading("unknown"))
    return [roles.get(k, Heading("other")) for k in range(table.width)]


def _by_heading(table: CellTable, observable: str) -> list[Heading]:
    headings = [read_heading(text) for text in table.header]
    has_own = any(h.role == "y" and h.quantity in (observable, None) for h in headings)
    for k, heading in enumerate(headings):
        if heading.role not in ("x", "y", "sample") and _is_text(table, k):
            headings[k] = Heading("other")
        elif has_own and observable != "cross_section" and fold(table.header[k]) in ("sigma", "σ"):
            headings[k] = Heading("error")
        elif not has_own and heading.of and heading.of.role == "y" and "(" in table.rows[0][1][k]:
            # "G(err)" over 0.087(11).
            headings[k] = heading.of._replace(unit=heading.unit, scale=heading.scale)
    return headings


def _only(table: CellTable, columns: list[int], what: str, key: str) -> int:
    if len(columns) != 1:
        if columns:
            found = f"the columns {_listing(table, columns)} could each be"
        else:
            found = "no heading names"
        if columns:
            among = ""
        else:
            among = f" among {_listing(table, list(range(table.width)))}"
        raise InputError(f"{table.path}: {found} {what}{among}; set {key}")
    return columns[0]


def _x_columns(table: CellTable, headings: list[Heading]) -> list[int]:
    x, low, high = ([k for k, h in enumerate(headings) if h.role == role] for role in ("x", "low", "high"))
    if not x and len(low) == len(high) == 1:
        return low + high
    return [_only(table, x, "the variable", "x_column")]


def _y_column(table: CellTable, headings: list[Heading], observable: str) -> int:
    values = [k for k, h in enumerate(headings) if h.role == "y"]
    own = [k for k in values if headings[k].quantity == observable] or [
        k for k in values if not headings[k].quantity
    ]
    return _only(table, own or values, f"the {observable}", "y_column")


def _error_columns(headings: list[Heading], x: list[int], y: int) -> list[int]:
    """An error belongs to the quantity that it names, or else to the last one before it."""
    errors = [k for k, h in enumerate(headings) if h.role == "error"]
    values = sorted({y, *x, *(k for k, h in enumerate(headings) if h.role in ("x", "y"))})
    owners = {k: max((v for v in values if v < k), default=y) for k in errors}
    ys = [k for k in values if k == y or (headings[k].role == "y" and k not in x)]
    own = []
    for k in errors:
        if (of := headings[k].of) is not None:
            is_own = of.role == "y" and (len(ys) == 1 or of.quantity == headings[y].quantity)
        elif owners[k] in ys or len(ys) > 1:
            is_own = owners[k] == y
        else:
            # After x: its own error if it has the unit of x, or if y has errors of its own further on.
            has_unit_of_x = headings[k].unit is not None and headings[k].unit == headings[owners[k]].unit
            is_own = not has_unit_of_x and (y not in owners.values() or k > y)
        own += [k] * is_own
    return [k for k in own if headings[k].is_total] or own


def _paired(table: CellTable, headings: list[Heading], columns: list[int]) -> list[list[int]]:
    """Join the two sides of an error: by their headings, or by the minus signs of the lower one."""
    errors: list[list[int]] = []
    for k in columns:
        side = headings[k].side
        single = [sides for sides in errors if len(sides) == 1]
        if side:
            partners = [
                p
                for p in single
                if headings[p[0]].label == headings[k].label and headings[p[0]].side not in ("", side)
            ]
        else:
            is_lower = any(cell[:1] in "-−" and is_numeric(cell) for cell in table.column(k))
            if is_lower and errors[-1:] == single[-1:]:
                partners = errors[-1:]
            else:
                partners = []
        if partners:
            partners[0].append(k)
        else:
            errors.append([k])
    return errors


def choose_columns(table: CellTable, keys: TableKeys, observable: str) -> ColumnRoles:
    if table.header:
        headings = _by_heading(table, observable)
    else:
        headings = _by_position(table, keys)
    if keys.x_column:
        x = [_index(table, keys.x_column)]
    else:
        x = None
    if keys.y_column:
        y = _index(table, keys.y_column)
    else:
        y = None
    if keys.error_columns is None:
        errors = None
    else:
        errors = [_index(table, name) for name in keys.error_columns]
    given = [*(x or ()), *([] if y is None else [y]), *(errors or ())]
    unknown = [k for k, heading in enumerate(headings) if heading.role == "unknown" and k not in given]
    if unknown and None in (x, y, errors):
        if not table.header:
            raise InputError(
                f"{table.path} has the columns {_listing(table, unknown)} and no headings; {_BY_HAND}"
            )
        raise InputError(
            f"{table.path}: the heading of column {_listing(table, unknown)} is not understood; rename it, "
            f"or {_BY_HAND}"
        )
    for key, column, wrong in (("x_column", x and x[0], ("y", "error")), ("y_column", y, ("x", "error"))):
        if isinstance(column, int) and headings[column].role in wrong and len(table.header[column]) > 1:
            raise InputError(
                f"{table.path}: {key} is {table.named(column)}, whose heading says otherwise; "
                "mend one of them"
            )
    free = [Heading("other") if k in given else heading for k, heading in enumerate(headings)]
    x = x or _x_columns(table, free)
    if y is None:
        y = _y_column(table, free, observable)
    if errors is None:
        errors = _error_columns(headings, x, y)
    if len({*x, y, *errors}) < len(x) + 1 + len(errors):
        raise InputError(
            f"{table.path}: one column is used twice; "
            f"its columns are {_listing(table, list(range(table.width)))}"
        )
    sample = next((k for k, heading in enumerate(free) if heading.role == "sample"), None)
    return ColumnRoles(headings, x, y, _paired(table, headings, errors), sample)
