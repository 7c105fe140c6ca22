"""Seeded figures with tapers, tips and notches, at 45° and at odd angles. Each is a list of outlines."""

import math

import shapely

REACH = 400  # no figure gets further from its centre


def slit(rng):
    """It narrows or widens towards an end that is square, skewed, pointed, dented or round."""
    mouth, end, depth = rng.randint(2, 50), rng.randint(2, 40), rng.randint(20, 250)
    skew, dent = rng.choice((0, 0, rng.randint(-15, 15))), rng.choice((0, 0, rng.randint(-15, 15)))
    arc = [(end * math.sin(step * math.pi / 6), -end * math.cos(step * math.pi / 6)) for step in range(1, 6)]
    middle = arc if rng.random() < 0.15 else [(dent, 0)]
    lower, upper = rng.choice((mouth, end)), mouth
    inside = [(-depth, -lower), (0, -end), *middle, (skew, end), (-depth, upper)]
    return [[*inside, (-depth, 170), (170, 170), (170, -170), (-depth, -170)]]


def spike(rng):
    """A plate with a tooth that is cut off short of its tip, or not."""
    base, end = rng.randint(30, 90), rng.choice((0, 2, rng.randint(1, 40)))
    length, lean = rng.choice((base - end, rng.randint(20, 250))), rng.choice((0, base - end, rng.randint(-40, 40)))
    tooth = [(0, -base), (length, lean - end), (length, lean + end), (0, base)]
    return [[(-150, -200), (0, -200), *tooth, (0, 200), (-150, 200)]]


def star(rng):
    count = rng.randint(5, 12)
    corners = [((at + rng.random() * 0.8) * math.tau / count, rng.randint(40, 250)) for at in range(count)]
    return [[(radius * math.cos(angle), radius * math.sin(angle)) for angle, radius in corners]]


def half_squares(rng):
    """Every edge lies at a multiple of 45°."""
    side, triangles = rng.choice((24, 40, 64)), []
    for x in range(-2, 1):
        for y in range(-2, 1):
            corners = [(side * (x + i), side * (y + j)) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
            left_out = rng.randrange(7)
            triangles.append(shapely.Polygon([corner for at, corner in enumerate(corners) if at != left_out]))
    pieces = shapely.get_parts(shapely.union_all(rng.sample(triangles, 6)).simplify(0))
    return [piece.exterior.coords[1:] for piece in pieces]


def corners(rng):
    """Two blocks with chamfered corners that face each other."""
    outlines = []
    for sign in (1, -1):
        x, y, cut = rng.randint(1, 25), rng.randint(-10, 25), rng.choice((0, 5, 20))
        block = [(x + cut, y), (200, y + rng.choice((0, 30))), (200, 200), (x, 200), (x, y + cut)]
        outlines.append([(sign * u, sign * v) for u, v in block])
    return outlines


def placed(rng, outlines, x, y):
    angle = rng.choice((0, 90, 180, 270, 45, rng.uniform(0, 360), rng.uniform(0, 360)))
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return [
        list(dict.fromkeys((x + round(u * cosine - v * sine), y + round(u * sine + v * cosine)) for u, v in outline))
        for outline in outlines
    ]


def tapered_layers(rng, side):
    """A square of figures that lie apart. A second layer comes close to each, and a third lies inside it."""
    first, beside, inside = [], [], []
    for x, y in ((3 * REACH * i, 3 * REACH * j) for i in range(side) for j in range(side)):
        while True:
            figure = placed(rng, rng.choice((slit, slit, spike, star, half_squares, corners))(rng), x, y)
            shapes = [shapely.Polygon(outline) for outline in figure]
            if all(shape.is_valid for shape in shapes):
                break
        first += figure
        whole = shapely.union_all(shapes)
        for layer, fits in ((beside, whole.disjoint), (inside, whole.contains_properly)):
            for _ in range(30):
                small = [(u / 3, v / 3) for u, v in rng.choice((star, spike))(rng)[0]]
                [outline] = placed(rng, [small], x + rng.randint(-250, 250), y + rng.randint(-250, 250))
                shape = shapely.Polygon(outline)
                if shape.is_valid and fits(shape) and 1 < shape.distance(whole.boundary) < 60:
                    layer.append(outline)
                    break
    return first, beside, inside


def oriented(outlines, orientation):
    """One of the eight ways to turn and mirror them."""
    x_sign, y_sign, swap = 1 - 2 * (orientation & 1), 1 - (orientation & 2), orientation & 4
    return [[(x_sign * x, y_sign * y)[:: -1 if swap else 1] for x, y in outline] for outline in outlines]
