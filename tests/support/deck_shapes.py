"""Boxes for the tests of design rules, as left, bottom, right and top."""


def square(side, x=0, y=0):
    return x, y, x + side, y + side


def around(box, margin):
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin


def ring(hole, width):
    far = hole + width
    return [(-width, -width, far, 0), (-width, hole, far, far), (-width, 0, 0, hole), (hole, 0, far, hole)]
