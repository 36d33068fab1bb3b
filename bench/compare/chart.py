"""Draws size against speed as SVG. The chart has its own background, so it reads on light and dark pages."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

PANEL_WIDTH, PANEL_HEIGHT = 380, 220
LEFT, TOP, GAP, RIGHT, BOTTOM = 66, 42, 56, 20, 44
LETTER_WIDTH, LINE_HEIGHT, RADIUS = 7.4, 14, 5

STYLE = """
text { font: 13px Helvetica, Arial, sans-serif; fill: #24292f }
.page { fill: #fff; stroke: #d0d7de }
.grid { stroke: #e4e8ec }
.title { font-size: 15px; font-weight: bold }
.note { font-size: 12px; fill: #57606a }
circle { fill: #6e7781 } .leader { stroke: #6e7781 }
.ours { fill: #0b62d6; font-weight: bold }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .page { fill: #0d1117; stroke: #30363d } .grid { stroke: #262c36 }
  .note { fill: #9198a1 } circle { fill: #9198a1 } .ours { fill: #58a6ff }
}
"""


@dataclass(frozen=True)
class Point:
    name: str
    speed: float  # GB/s
    size: float  # percent
    ours: bool


@dataclass(frozen=True)
class Box:
    x: float  # of the centre
    y: float
    width: float
    height: float

    def overlap(self, other: "Box") -> float:
        across = (self.width + other.width) / 2 - abs(self.x - other.x)
        down = (self.height + other.height) / 2 - abs(self.y - other.y)
        return max(across, 0) * max(down, 0)


def text(x: float, y: float, words: str, style: str, anchor: str = "middle") -> str:
    """`y` is the middle of the line."""
    return f'<text x="{x:.1f}" y="{y + 4.5:.1f}" class="{style}" text-anchor="{anchor}">{escape(words)}</text>'


def line(x1: float, y1: float, x2: float, y2: float, style: str) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" class="{style}"/>'


def footprint(dot: Box, label: Box) -> list[Box]:
    """A label and the line that leads to it."""
    length = max(abs(label.y - dot.y) - dot.height / 2, 0)
    return [label, Box(dot.x, label.y + math.copysign(length / 2, dot.y - label.y), 8, length)]


def place_label(dot: Box, name: str, taken: list[Box]) -> Box:
    """The nearest place around a dot that is inside the panel and covers the least."""
    width = LETTER_WIDTH * len(name)
    beside = width / 2 + RADIUS + 4
    offsets = [(beside, 0.0), (-beside, 0.0)]
    for rise in (-16, 16, -32, 32, -48, 48):
        offsets += [(shift, rise) for shift in (0, width / 2 - RADIUS, RADIUS - width / 2)]
    places = [Box(dot.x + dx, dot.y + dy, width, LINE_HEIGHT) for dx, dy in offsets]
    inside = [box for box in places if width / 2 <= box.x <= PANEL_WIDTH - width / 2]
    return min(inside, key=lambda box: sum(part.overlap(other) for part in footprint(dot, box) for other in taken))


def place_labels(dots: list[Box], names: list[str]) -> list[Box]:
    """Later rounds let each label step aside for those that came after it."""
    labels = list(dots)
    for index in [*range(len(dots))] * 3:
        others = [part for i, dot in enumerate(dots) if i != index for part in (dot, *footprint(dot, labels[i]))]
        labels[index] = place_label(dots[index], names[index], others)
    return labels


def panel(title: str, points: list[Point], speeds: tuple[float, float], sizes: range) -> Iterator[str]:
    def x(speed: float) -> float:
        return PANEL_WIDTH * math.log(speed / speeds[0]) / math.log(speeds[1] / speeds[0])

    def y(size: float) -> float:
        return PANEL_HEIGHT * (sizes[-1] + 4 - size) / (sizes[-1] + 4 - sizes[0])

    yield text(0, -20, title, "title", "start")
    yield text(PANEL_WIDTH / 2, PANEL_HEIGHT + 33, "GB/s, log scale (right is faster)", "note")
    for size in sizes:
        yield line(0, y(size), PANEL_WIDTH, y(size), "grid")
        yield text(-7, y(size), f"{size}%", "note", "end")
    for speed in (digit * 10.0**power for power in range(-3, 4) for digit in (1, 2, 5)):
        if speeds[0] <= speed <= speeds[1]:
            yield line(x(speed), 0, x(speed), PANEL_HEIGHT, "grid")
            yield text(x(speed), PANEL_HEIGHT + 13, f"{speed:g}", "note")

    dots = [Box(x(point.speed), y(point.size), 2 * RADIUS + 4, 2 * RADIUS + 4) for point in points]
    labels = place_labels(dots, [point.name for point in points])
    for point, dot, label in zip(points, dots, labels, strict=True):
        if abs(label.y - dot.y) > 1:
            yield line(dot.x, dot.y, dot.x, label.y + math.copysign(LINE_HEIGHT / 2, dot.y - label.y), "leader")
        style = "ours" if point.ours else "peer"
        yield f'<circle cx="{dot.x:.1f}" cy="{dot.y:.1f}" r="{RADIUS}" class="{style}"/>'
        # Letter widths are a guess, so the end that is near the dot is the one to fix.
        side = (label.x > dot.x + 1) - (label.x < dot.x - 1)
        yield text(label.x - side * label.width / 2, label.y, point.name, style, ("end", "middle", "start")[side + 1])


def size_scale(points: list[Point]) -> range:
    smallest, largest = min(point.size for point in points), max(point.size for point in points)
    step = 10 if largest - smallest < 50 else 20
    return range(max(0, int(smallest - 3) // step * step), math.ceil((largest - 2) / step) * step + 1, step)


def draw(rows: list[dict[str, list[Point]]], caption: str) -> str:
    """Each row has two titled panels with one scale of sizes. All share the scale of speeds."""
    every_speed = [point.speed for row in rows for points in row.values() for point in points]
    speeds = (min(every_speed) / 1.6, max(every_speed) * 1.4)
    row_height = TOP + PANEL_HEIGHT + BOTTOM
    width, height = LEFT + 2 * PANEL_WIDTH + GAP + RIGHT, len(rows) * row_height + 30
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">',
        f"<title>Compressed size against speed</title><style>{STYLE}</style>",
        f'<rect x="0.5" y="0.5" width="{width - 1}" height="{height - 1}" rx="6" class="page"/>',
        text(width / 2, height - 17, caption, "note"),
    ]
    for number, row in enumerate(rows):
        top = number * row_height + TOP
        sizes = size_scale([point for points in row.values() for point in points])
        label = text(-top - PANEL_HEIGHT / 2, 15, "Size (lower is better)", "note")
        parts.append(f'<g transform="rotate(-90)">{label}</g>')
        for column, (title, points) in enumerate(row.items()):
            parts.append(f'<g transform="translate({LEFT + column * (PANEL_WIDTH + GAP)} {top})">')
            parts += [*panel(title, points, speeds, sizes), "</g>"]
    return "\n".join([*parts, "</svg>\n"])
