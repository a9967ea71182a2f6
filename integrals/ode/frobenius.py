"""Local solutions Y = Σₙ x^(λ+n) Σⱼ Yₙⱼ (log x)ʲ/j! of x Y′ = [R + Σₛ Aₛ x/(x − dₛ)] Y.

With Wₛ = x Y/(x − dₛ) and ∂ = d/d(log x), the coefficients obey

    Wₛ,ₙ = (Wₛ,ₙ₋₁ − Yₙ₋₁)/dₛ,        (λ + n + ∂ − R) Yₙ = Σₛ Aₛ Wₛ,ₙ.

Tail bound, in the maximum norm: for λ + n > ‖R‖ + 1 we have ‖Yₙ‖ ≤ g maxₛ‖Wₛ,ₙ‖ with
g = Σₛ‖Aₛ‖/(λ + n − ‖R‖ − 1), which falls with n. So maxₛ‖Wₛ‖ grows by at most (1 + g)/minₛ|dₛ| a term,
and the tail is below a geometric series. At a regular point R = 0 and this is Taylor's method.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice

from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat

from hvpapp.integrals.arithmetic.balls import largest
from hvpapp.integrals.arithmetic.point import Point
from hvpapp.integrals.formulas.system import SINGULAR_POINTS, SIZE, residues

INFINITY = "infinity"
Centre = Point | int | str
_MAX_LOG_POWERS = 6

# One matrix for each power of log x; the columns are separate solutions.
Term = list[acb_mat]


@dataclass(frozen=True)
class Seed:
    """The first terms of solutions with exponents λ + n: all terms up to the last resonance."""

    exponent: fmpq
    terms: Sequence[Term]

    def combined(self, weights: acb_mat) -> "Seed":
        return Seed(self.exponent, [[matrix * weights for matrix in term] for term in self.terms])


def _distances(centre: Centre) -> dict[int, fmpq | acb]:
    """Return dₛ in the local variable: x = t − centre at 0 and at regular points, 4 − t, 16 − t or −1/t."""
    if isinstance(centre, Point):
        return {s: -(centre - s).ball() for s in SINGULAR_POINTS}
    if isinstance(centre, str):
        return {s: fmpq(-1, s) for s in SINGULAR_POINTS if s}
    return {s: fmpq(centre - s if centre else s) for s in SINGULAR_POINTS if s != centre}


@cache
def _residue(centre: int | str) -> fmpq_mat:
    if isinstance(centre, int):
        return residues()[centre]
    return -sum(residues().values(), fmpq_mat(SIZE, SIZE))


def _norm(matrix: fmpq_mat) -> fmpq:
    return max(sum(abs(entry) for entry in row) for row in matrix.tolist())


@cache
def _residue_norm(centre: int | str) -> fmpq:
    return _norm(_residue(centre))


@cache
def _integer_residues() -> tuple[dict[int, acb_mat], int]:
    """Return the Aₛ over a common denominator: products with short integers are cheap at any precision."""
    denominator = math.lcm(*(int(matrix.numer_denom()[1]) for matrix in residues().values()))
    return {s: acb_mat((a * denominator).numer_denom()[0]) for s, a in residues().items()}, denominator


@lru_cache(maxsize=1024)
def _resolvent(centre: int | str, exponent: fmpq) -> tuple[acb_mat, int]:
    shifted = -_residue(centre)
    for i in range(SIZE):
        shifted[i, i] += exponent
    numerator, denominator = shifted.inv().numer_denom()
    return acb_mat(numerator), int(denominator)


def _recurrence(centre: Centre, seed: Seed, x: acb) -> Iterator[tuple[Term, list[Term]]]:
    """Yield xⁿYₙ and the xⁿWₛ,ₙ for n = 0, 1, …"""
    matrices, denominator = _integer_residues()
    distances = _distances(centre)
    factors = [matrices[s] for s in distances]
    ratios = [x / d for d in distances.values()]
    y = seed.terms[0]
    w = [[matrix * 0 for matrix in y] for _ in ratios]
    n = 0
    while True:
        yield y, w
        n += 1
        w = [
            [(a - b) * ratio for a, b in zip(ws, y, strict=True)] for ws, ratio in zip(w, ratios, strict=True)
        ]
        if n < len(seed.terms):
            y = [matrix * x**n for matrix in seed.terms[n]]
            continue
        y = []
        for j in reversed(range(len(w[0]))):
            right = factors[0] * w[0][j]
            for factor, ws in zip(factors[1:], w[1:], strict=True):
                right += factor * ws[j]
            if isinstance(centre, Point):
                y.append(right / (n * denominator))
            else:
                inverse, divisor = _resolvent(centre, seed.exponent + n)
                y.insert(0, inverse * (right - y[0] * denominator if y else right) / (divisor * denominator))


def coefficients(centre: Centre, seed: Seed, count: int) -> list[Term]:
    return [y for y, _ in islice(_recurrence(centre, seed, acb(1)), count)]


def evaluate(centre: Centre, seed: Seed, x: acb, log_x: acb) -> acb_mat:
    """Sum the solutions at x, within half the radius of convergence, tail bound included."""
    distances = _distances(centre)
    ratio = largest(x / d for d in distances.values())
    coupling = sum(_residue_norm(s) for s in distances)
    offset = seed.exponent - (0 if isinstance(centre, Point) else _residue_norm(centre) + 1)
    bits_per_term = -float(ratio.log()) / math.log(2)
    enough = max(math.ceil(ctx.prec / bits_per_term), len(seed.terms), int((1 - offset).ceil()))

    terms = _recurrence(centre, seed, x)
    sums = next(terms)[0]
    for n, (y, w) in enumerate(terms, start=1):
        sums = [total + term for total, term in zip(sums, y, strict=True)]
        if n < enough:
            continue
        gain = coupling / (n + offset)
        quotient = ratio * (1 + gain)
        if quotient < 0.9:
            tail = gain * largest(e for ws in w for m in ws for e in m.entries()) * quotient / (1 - quotient)
            break

    margin = arb(0, tail.abs_upper())
    rows = sums[0].nrows()
    columns = sums[0].ncols()
    error = acb_mat(rows, columns, [acb(margin, margin)] * (rows * columns))
    value = sums[-1] + error
    for j in reversed(range(1, len(sums))):
        value = value * (log_x / j) + sums[j - 1] + error
    if seed.exponent:
        return value * (log_x * seed.exponent).exp()
    return value


@cache
def _exact_seeds(centre: int | str) -> list[tuple[fmpq, list[list[fmpq_mat]]]]:
    """Solve the recurrence across the resonances as one linear system, for whole and for half exponents."""
    exponents = [root for root, _ in _residue(centre).charpoly().roots()]
    families = []
    for denominator in sorted({exponent.q for exponent in exponents}):
        family = [exponent for exponent in exponents if exponent.q == denominator]
        lowest = min(family)
        count = int(max(family) - min(family)) + 1
        kernel, dimension = _resonant_system(centre, lowest, count).numer_denom()[0].nullspace()
        vectors = fmpq_mat(kernel.transpose().tolist()[:dimension]).rref()[0]
        rows = vectors.transpose().tolist()
        blocks = [fmpq_mat(rows[start : start + SIZE]) for start in range(0, len(rows), SIZE)]
        logs = 1 + max(k % _MAX_LOG_POWERS for k, block in enumerate(blocks) if any(block.entries()))
        families.append((lowest, [blocks[n * _MAX_LOG_POWERS :][:logs] for n in range(count)]))
    return families


def _resonant_system(centre: int | str, lowest: fmpq, count: int) -> fmpq_mat:
    couplings = [-_residue(centre)] + [
        sum((residues()[s] / d**lag for s, d in _distances(centre).items()), fmpq_mat(SIZE, SIZE))
        for lag in range(1, count)
    ]
    stride = _MAX_LOG_POWERS * SIZE
    system = fmpq_mat(count * stride, count * stride)
    for lag, coupling in enumerate(couplings):
        entries = [(*divmod(k, SIZE), entry) for k, entry in enumerate(coupling.entries()) if entry]
        for start in range(lag * stride, count * stride, SIZE):
            for i, k, entry in entries:
                system[start + i, start - lag * stride + k] = entry
    for row in range(count * stride):
        system[row, row] += lowest + row // stride
        if row % stride < stride - SIZE:
            system[row, row + SIZE] = 1
    return system


def fundamental_seeds(centre: int | str) -> list[Seed]:
    """Return seeds of all local solutions at a singular point."""
    return [
        Seed(exponent, [[acb_mat(matrix) for matrix in term] for term in terms])
        for exponent, terms in _exact_seeds(centre)
    ]
