"""Print reference values of the Mittag-Leffler function as CSV.

Usage: python3 dense.py ROWS [SEED]. Needs mpmath.

The methods share nothing with the Go code's quadrature: the defining series
with enough digits to survive its cancellation, else the expansion at infinity
where its remainder is below 1e-40, else (tiny alpha) adaptive quadrature along
a keyhole contour.
"""

import math
import random
import sys

import mpmath as mp  # type: ignore[import-untyped, import-not-found, unused-ignore]


def series(
    a: float, b: float, z: float, first: int, digits: int, least: float
) -> float:
    """Sum z^k / Gamma(a k + b); with first = 1, sum the powers of 1/z."""
    with mp.workdps(digits):
        w = 1 / mp.mpf(z) if first else mp.mpf(z)
        total, power, k, small = mp.mpf(0), w**first, first, 0
        while small < 3 or k < least:
            term = power * mp.rgamma(mp.mpf(a) * k + b)
            total, power, k = total + term, power * w, k + 1
            small = small + 1 if abs(term) <= 1e-25 * abs(total) else 0
        return float(total)


def keyhole(a: float, b: float, z: float) -> float:
    """Integrate round a circle and along both sides of the negative axis."""
    with mp.workdps(45):
        al, be = mp.mpf(a), mp.mpf(b)
        pole = mp.mpf(z) ** (1 / al) if z > 0 else mp.mpf(0)
        radius = mp.mpf(max(1, b))
        if 0.5 < pole / radius < 2:
            radius = pole / 2

        scale = mp.gamma(max(1, b))  # mp.quad's tolerance is absolute

        def f(log: mp.mpc) -> mp.mpc:
            return scale * mp.exp(mp.exp(log) + (1 + al - be) * log) / (mp.exp(al * log) - z)

        rule = "gauss-legendre"
        start = mp.log(radius)
        total = mp.quad(
            lambda t: f(start + 1j * t).real, mp.linspace(0, mp.pi, 4), method=rule
        )
        total += mp.quad(
            lambda t: f(t + 1j * mp.pi).imag,
            mp.linspace(start, mp.log(200 + 4 * abs(b)), 5),
            method=rule,
        )
        total /= mp.pi * scale
        if pole > radius:
            total += mp.exp(pole) * pole ** (1 - be) / al
        return float(total)


def mittag_leffler(a: float, b: float, z: float) -> float:
    """Return E_{a,b}(z), rounded to a float."""
    reach = math.exp(min(math.log(abs(z)) / a, 50))  # |z|^(1/a)
    if z < -1.5 and reach > 200 + 4 * abs(b):
        return -series(-a, b, z, 1, 60, abs(b) + 2)
    if abs(z) < 0.9 or (reach + 30) / a < 1500:
        digits = 60 + (int(0.9 * reach) if z < 0 else 0)
        return series(a, b, z, 0, digits, min(abs(b) / a, 200))
    return keyhole(a, b, z)


def arguments(r: random.Random) -> tuple[float, float, float]:
    """Draw alpha, beta and z, favouring the places where methods go wrong."""

    def decades(lo: float, hi: float) -> float:
        return float(f"{10 ** r.uniform(lo, hi):.3g}")

    a = r.choice(
        [
            decades(-9, -1),
            decades(-1, 0),
            round(r.uniform(0.5, 1), 3),
            1 - decades(-14, -1),
        ]
    )
    a = r.choice([a] * 8 + [1 - 1e-6, 1 - 1e-9, 1.0, 0.9])
    b = r.choice(
        [
            1.0,
            1.0,
            a,
            a,
            a + 1,
            2.0,
            0.0,
            a + decades(-9, 0),
            decades(0, 1),
            decades(0, 2.1),
        ]
    )
    if r.random() < 0.1:
        b = r.choice([-1.0, -2.0, -decades(-2, 1), -decades(0, 1.9)])
    z = r.choice(
        [
            -decades(-1, 2.3),
            -decades(0, 2.3),
            -decades(-3, 8),
            -1 + r.choice([-1, 1]) * decades(-9, -1),
            1 - decades(-9, -0.01),
            decades(-2, 1.5) ** a,
            r.uniform(1, 705) ** a,
        ]
    )
    return a, b, z


def main() -> None:
    """Print the table."""
    r = random.Random(int(sys.argv[2]) if len(sys.argv) > 2 else 1)
    print("alpha,beta,z,value")
    for _ in range(int(sys.argv[1])):
        a, b, z = arguments(r)
        if a == 1 and b <= 1 and b == int(b):
            value = float(mp.mpf(z) ** int(1 - b) * mp.exp(z))
        else:
            value = mittag_leffler(a, b, z)
        if abs(value) > 1e-300:
            print(f"{a!r},{b!r},{z!r},{value!r}", flush=True)


if __name__ == "__main__":
    main()
