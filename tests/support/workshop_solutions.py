"""What a student might write in each workshop, with none of the package's code.

`PLAIN` uses loops, lists and `math`. `NUMPY` uses whole arrays, and does not convert its arguments.
"""

PLAIN = {
    "kaplan-meier": """
def counts(ages, broke, t):
    n = len([age for age in ages if age >= t])
    d = len([age for age, b in zip(ages, broke) if age == t and b])
    return n, d

def survival(ages, broke, t):
    share = 1
    for age in sorted(set(ages)):
        if age <= t:
            n, d = counts(ages, broke, age)
            share *= 1 - d / n
    return share

def standard_error(ages, broke, t):
    total = 0
    for age in sorted(set(ages)):
        if age <= t:
            n, d = counts(ages, broke, age)
            total += d / (n * (n - d))
    return survival(ages, broke, t) * math.sqrt(total)
""",
    "truncated-likelihood": """
def first_break(t, law):
    rate, p, _ = law
    s = math.exp(-((rate * t) ** p))
    return s, p * rate * (rate * t) ** (p - 1) * s

def history_a(pipe, law):
    start, end, n, first = pipe
    if n == 0:
        return first_break(end, law)[0]
    return first_break(first, law)[1] * law[2] ** (n - 1) * math.exp(-law[2] * (end - first))

def history_b(pipe, law):
    start, end, n, first = pipe
    if start == 0:
        return 0
    return (1 - first_break(start, law)[0]) * law[2] ** n * math.exp(-law[2] * (end - start))

def log_likelihood(pipes, law):
    pairs = [(history_a(pipe, law), history_b(pipe, law)) for pipe in pipes]
    return sum(math.log(a + b) for a, b in pairs)
""",
    "hardy-cross": """
def head_loss(flow, length, diameter, c):
    return 10.67 * length * flow * abs(flow) ** 0.852 / (c**1.852 * diameter**4.871)

def correction(flows, losses):
    below = sum(abs(h / q) for q, h in zip(flows, losses) if q != 0)
    return -sum(losses) / (1.852 * below)

def iterate(flows, pipes, loops):
    new = flows[:]
    for signs in loops:
        clockwise = [sign * q for sign, q in zip(signs, new)]
        step = correction(clockwise, [head_loss(q, *pipe) for q, pipe in zip(clockwise, pipes)])
        for i, sign in enumerate(signs):
            new[i] += sign * step
    return new

def balance(flows, pipes, loops):
    for _ in range(200):
        losses = [head_loss(q, *pipe) for q, pipe in zip(flows, pipes)]
        sums = [sum(sign * h for sign, h in zip(signs, losses)) for signs in loops]
        if all(abs(total) < 1e-6 for total in sums):
            return flows
        flows = iterate(flows, pipes, loops)
    raise RuntimeError("No balance")
""",
    "monte-carlo": """
def draw(mean, cv, n, rng):
    return [rng.normal(mean, cv * mean) for _ in range(n)]

def failed_share(margins):
    failures = len([margin for margin in margins if margin <= 0])
    return failures / len(margins)

def standard_error(pf, n):
    return math.sqrt(pf * (1 - pf) / n)

def simulate(g, demand, roughness, n, rng):
    qs = draw(*demand, n, rng)
    cs = draw(*roughness, n, rng)
    pf = failed_share(g(qs, cs))
    return pf, standard_error(pf, n)
""",
    "hl-rf": """
def to_physical(u, laws):
    return [law.ppf(NormalDist().cdf(value)) for value, law in zip(u, laws)]

def gradient(margin, u):
    slopes, here = [], margin(u)
    for i in range(len(u)):
        nudged = list(u)
        nudged[i] += 1e-6
        slopes.append((margin(nudged) - here) / 1e-6)
    return slopes

def jump(u, g, slopes):
    along = sum(s * value for s, value in zip(slopes, u))
    size = (along - g) / sum(s * s for s in slopes)
    return [size * s for s in slopes]

def reliability_index(g, laws):
    margin = lambda u: g(to_physical(u, laws))
    u = [0.0] * len(laws)
    sign = 1 if margin(u) > 0 else -1
    for _ in range(50):
        last, u = u, jump(u, margin(u), gradient(margin, u))
        if math.dist(last, u) < 1e-5:
            return sign * math.hypot(*u)
    return math.nan
""",
    "weibull-plot": """
def plot_points(ages, reliabilities):
    kept = [(t, r) for t, r in zip(ages, reliabilities) if t > 0 and 0 < r < 1]
    x, y = [math.log(t) for t, r in kept], [math.log(-math.log(r)) for t, r in kept]
    return x, y

def straight_line(x, y):
    mx, my = sum(x) / len(x), sum(y) / len(y)
    slope = sum((a - mx) * (b - my) for a, b in zip(x, y)) / sum((a - mx) ** 2 for a in x)
    return slope, my - slope * mx

def weibull_law(ages, reliabilities):
    p, b = straight_line(*plot_points(ages, reliabilities))
    return math.exp(-b / p), p

def largest_gap(ages, reliabilities, scale, shape):
    gaps = [r - math.exp(-((t / scale) ** shape)) for t, r in zip(ages, reliabilities)]
    return max(map(abs, gaps))
""",
}

NUMPY = {
    "kaplan-meier": """
def counts(ages, broke, t):
    return np.array([(ages >= t).sum(), broke[ages == t].sum()])

def survival(ages, broke, t):
    n, d = np.reshape([counts(ages, broke, a) for a in np.unique(ages[ages <= t])], (-1, 2)).T
    return np.prod(1 - d / n)

def standard_error(ages, broke, t):
    at, d = np.unique(ages[broke & (ages <= t)], return_counts=True)
    n = (ages >= at[:, None]).sum(axis=1)
    return survival(ages, broke, t) * np.sqrt(np.sum(1 / (n - d) - 1 / n))
""",
    "truncated-likelihood": """
def first_break(t, law):
    hazard = np.multiply(law[0], t) ** law[1]
    return np.exp(-hazard), law[1] / np.asarray(t) * hazard * np.exp(-hazard)

def history_a(pipe, law):
    start, end, n, first = pipe
    broke = first_break(first, law)[1] * law[2] ** (n - 1) / np.exp(law[2] * (end - first))
    return np.where(n == 0, first_break(end, law)[0], broke)

def history_b(pipe, law):
    start, end, n, _ = pipe
    return (1 - first_break(start, law)[0]) * law[2] ** n * np.exp(law[2] * (start - end))

def log_likelihood(pipes, law):
    return np.log(history_a(pipes.T, law) + history_b(pipes.T, law)).sum()
""",
    "hardy-cross": """
def head_loss(flow, length, diameter, c):
    return np.sign(flow) * 10.6668 * length * (np.abs(flow) / c) ** 1.852 * diameter**-4.871

def correction(flows, losses):
    return -losses.sum() / 1.852 / np.nansum(np.abs(losses / flows))

def iterate(flows, pipes, loops):
    for signs in loops:
        flows = flows + signs * correction(signs * flows, head_loss(signs * flows, *pipes.T))
    return flows

def balance(flows, pipes, loops):
    while np.abs(loops @ head_loss(flows, *pipes.T)).max() >= 1e-6:
        flows = iterate(flows, pipes, loops)
    return flows
""",
    "monte-carlo": """
def draw(mean, cv, n, rng):
    return mean * (1 + cv * rng.standard_normal(n))

def failed_share(margins):
    return (margins <= 0).mean()

def standard_error(pf, n):
    return ((pf - pf**2) / n) ** 0.5

def simulate(g, demand, roughness, n, rng):
    pf = failed_share(g(C=draw(*roughness, n, rng), Q=draw(*demand, n, rng)))
    return np.array([pf, standard_error(pf, n)])
""",
    "hl-rf": """
def to_physical(u, laws):
    return np.array([law.isf(p) for law, p in zip(laws, special.ndtr(-u))])

def gradient(margin, u):
    return np.array([margin(u + h) - margin(u - h) for h in 1e-4 * np.eye(u.size)]) / 2e-4

def jump(u, g, slopes):
    return slopes * (slopes @ u - g) / (slopes @ slopes)

def reliability_index(g, laws):
    def margin(u):
        return g(to_physical(u, laws))

    u = np.zeros(len(laws))
    for _ in range(50):
        slopes = gradient(margin, u)
        new = jump(u, margin(u), slopes)
        if np.linalg.norm(new - u) < 1e-5:
            return -slopes @ new / np.linalg.norm(slopes)
        u = new
    return np.nan
""",
    "weibull-plot": """
def plot_points(ages, reliabilities):
    points = np.log([ages, -np.log(reliabilities)])
    return points[:, np.isfinite(points).all(axis=0)]

def straight_line(x, y):
    return np.linalg.lstsq(np.column_stack([x, np.ones(x.size)]), y)[0]

def weibull_law(ages, reliabilities):
    slope, intercept = straight_line(*plot_points(ages, reliabilities))
    return [np.exp(-intercept) ** (1 / slope), slope]

def largest_gap(ages, reliabilities, scale, shape):
    return np.abs(reliabilities - stats.weibull_min.sf(ages, shape, scale=scale)).max()
""",
}
