"""The replay of the handbook's table of critical values for comparisons with the best."""

from math import inf

from simtools.comparison.critical_values import dunnett_constant
from simtools.widgets.controls import Slider
from simtools.widgets.frames import Frame, Table
from simtools.widgets.replay import HANDBOOK, Comparison, replay
from simtools.widgets.widget import widget

SYSTEMS = range(3, 11)
SIZES = {str(n): float(n) for n in (2, 3, 5, 10, 20, 60)} | {"∞": inf}
# Nelson (2001), Table 5, in thousandths, by the number of observations from each system.
PRINTED: dict[float, list[int]] = {
    2: [2938, 2885, 2849, 2827, 2815, 2809, 2807, 2807],
    3: [2337, 2417, 2466, 2502, 2532, 2558, 2581, 2601],
    4: [2180, 2287, 2356, 2407, 2448, 2482, 2511, 2537],
    5: [2108, 2227, 2305, 2362, 2408, 2445, 2478, 2506],
    6: [2067, 2193, 2274, 2335, 2384, 2424, 2458, 2488],
    7: [2041, 2170, 2255, 2318, 2368, 2410, 2445, 2476],
    8: [2022, 2154, 2241, 2306, 2357, 2400, 2436, 2467],
    9: [2008, 2142, 2230, 2296, 2349, 2392, 2429, 2461],
    10: [1998, 2133, 2222, 2289, 2342, 2386, 2424, 2456],
    11: [1989, 2126, 2216, 2284, 2337, 2382, 2419, 2452],
    12: [1982, 2120, 2211, 2280, 2333, 2378, 2416, 2449],
    13: [1977, 2115, 2207, 2275, 2330, 2375, 2413, 2446],
    14: [1972, 2111, 2203, 2272, 2327, 2372, 2411, 2444],
    15: [1968, 2107, 2200, 2269, 2324, 2370, 2408, 2442],
    16: [1964, 2104, 2197, 2267, 2322, 2368, 2407, 2440],
    17: [1961, 2101, 2195, 2265, 2320, 2366, 2405, 2439],
    18: [1959, 2099, 2193, 2263, 2319, 2365, 2404, 2438],
    19: [1956, 2097, 2191, 2261, 2317, 2363, 2402, 2437],
    20: [1954, 2095, 2189, 2260, 2316, 2362, 2401, 2435],
    30: [1941, 2084, 2180, 2251, 2308, 2355, 2394, 2429],
    40: [1935, 2078, 2175, 2246, 2304, 2351, 2391, 2426],
    50: [1931, 2075, 2172, 2244, 2301, 2349, 2389, 2424],
    60: [1928, 2073, 2170, 2242, 2300, 2347, 2388, 2423],
    120: [1922, 2067, 2165, 2238, 2296, 2344, 2384, 2420],
    inf: [1916, 2062, 2161, 2234, 2292, 2341, 2381, 2417],
}


def critical_value(k: int, n: float, level: float = 0.95) -> float:
    return dunnett_constant((1.0,) * (k - 1), k * (n - 1), level, two_sided=False)


@widget(
    "The multiplier for comparing with the best. How fast does it grow with the number of systems?",
    size=Slider("Observations of each", list(SIZES), "20"),
    level=Slider("Level", [0.9, 0.95, 0.99], 0.95, "{:.0%}"),
)
def critical_values(size: str, level: float) -> Frame:
    n = SIZES[size]
    rows = [
        [k, f"{critical_value(k, n, level):.3f}", f"{value / 1000:.3f}" if level == 0.95 else "–"]
        for k, value in zip(SYSTEMS, PRINTED[n], strict=True)
    ]
    return Table(["Systems", "Computed", "Published"], rows)


@replay(
    HANDBOOK, "Table 5", "exact", critical_values, "By quadrature. A few last digits differ by one."
)
def table_of_constants() -> list[Comparison]:
    gaps = [
        abs(critical_value(k, n) - value / 1000)
        for n, row in PRINTED.items()
        for k, value in zip(SYSTEMS, row, strict=True)
    ]
    return [
        Comparison("5 systems, 20 observations", "2.189", critical_value(5, 20)),
        Comparison("entries that agree within 0.0011", "200", sum(gap < 0.0011 for gap in gaps)),
    ]
