"""The same movement in each format that `mobility_trace` reads, as SUMO lays them out."""

# By name: the first step, then a position for each step. `late` enters between the other two.
CARS = {
    "west": (0, [(1000 + t, 500) for t in range(8)]),
    "east": (0, [(1600 + t, 500) for t in range(8)]),
    "late": (2, [(1300, 500 + t) for t in range(3)]),
}


def steps(cars):
    for t in range(max(first + len(path) for first, path in cars.values())):
        present = {n: p[t - first] for n, (first, p) in cars.items() if 0 <= t - first < len(p)}
        yield t, present


def fcd(cars=CARS):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<!-- options -->", "<fcd-export>"]
    for t, present in steps(cars):
        lines.append(f'  <timestep time="{t}.00">')
        lines += (f'    <vehicle id="{n}" x="{x}" y="{y}"/>' for n, (x, y) in present.items())
        lines.append("  </timestep>")
    return "\n".join([*lines, "</fcd-export>\n"])


def table(cars=CARS):
    rows = (f"{t},{n},{x},{y}\n" for t, present in steps(cars) for n, (x, y) in present.items())
    return "time,id,x,y\n" + "".join(rows)


def ns2(cars=CARS):
    lines = []
    for node, (first, path) in enumerate(cars.values()):
        start = zip("XYZ", (*path[0], 0), strict=True)
        lines += (f"$node_({node}) set {axis}_ {value}" for axis, value in start)
        for t, (x, y) in enumerate(path, start=first):
            lines.append(f'$ns_ at {t} "$node_({node}) setdest {x} {y} 1"')
    return "\n".join(lines)


def activity(cars=CARS):
    return "\n".join(
        f'$ns_ at {t} "$g({node}) {event}"; # SUMO-ID: {name}'
        for node, (name, (first, path)) in enumerate(cars.items())
        for t, event in ((first, "start"), (first + len(path), "stop"))
    )


def save(folder, **texts):
    """Settings that name a file for each text."""
    for setting, text in texts.items():
        (folder / setting).write_bytes(text if isinstance(text, bytes) else text.encode())
    return {setting: folder / setting for setting in texts}
