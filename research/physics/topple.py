"""Judge in MuJoCo whether each closed bin stands still, and stands a push each way.

It reads bin_closed events as JSON Lines, and exits with 1 if a pile falls. It needs `mujoco`.
"""

import argparse
import json
import math
import sys
from dataclasses import dataclass

import mujoco  # type: ignore[import-not-found,import-untyped,unused-ignore]

GRAVITY = 9.81
FRICTION = 0.6
STEP_SECONDS = 0.002
RAMP_SECONDS = 0.5
HOLD_SECONDS = 1.5
CLEARANCE_METRES = 0.0002  # at each side of a box, so that neighbours do not start pressed together
FALLEN_METRES = 0.02
DIRECTIONS = {"at rest": (0, 0), "+x": (1, 0), "-x": (-1, 0), "+y": (0, 1), "-y": (0, -1)}


@dataclass(frozen=True)
class Box:
    """A box in its place, in metres, with its weight in any unit."""

    corner: tuple[float, ...]
    sides: tuple[float, ...]
    weight: float

    def body(self) -> str:
        """Return the box as a free body of a MuJoCo model."""
        x, y, z = (low + side / 2 for low, side in zip(self.corner, self.sides, strict=True))
        length, width, height = (side / 2 for side in self.sides)
        size = f"{length - CLEARANCE_METRES} {width - CLEARANCE_METRES} {height}"
        geom = f'<geom type="box" size="{size}" mass="{self.weight}"/>'
        return f'<body pos="{x} {y} {z}"><freejoint/>{geom}</body>'


def model_of(boxes: list[Box]) -> str:
    """Return the pile on a floor, with contacts as stiff as the time step allows."""
    return f"""<mujoco>
      <option timestep="{STEP_SECONDS}" cone="elliptic" impratio="10"/>
      <default>
        <geom friction="{FRICTION}" solref="{2 * STEP_SECONDS} 1" solimp="0.99 0.999 0.001"/>
      </default>
      <worldbody><geom type="plane" size="0 0 1"/>{"".join(b.body() for b in boxes)}</worldbody>
    </mujoco>"""


def movement(boxes: list[Box], push: float) -> tuple[float, str]:
    """Return how far a box moves at most under a push, and its direction. Stop at a fall."""
    most = (0.0, "")
    model = mujoco.MjModel.from_xml_string(model_of(boxes))
    for name, (x, y) in DIRECTIONS.items():
        data = mujoco.MjData(model)
        mujoco.mj_forward(model, data)
        start = data.xpos.tolist()
        while data.time < RAMP_SECONDS + HOLD_SECONDS:
            eased = (1 - math.cos(math.pi * min(data.time / RAMP_SECONDS, 1))) / 2
            sideways = GRAVITY * push * eased
            model.opt.gravity[:] = (sideways * x, sideways * y, -GRAVITY)
            mujoco.mj_step(model, data, nstep=5)
        most = max(most, (max(map(math.dist, start, data.xpos.tolist())), name))
        if most[0] > FALLEN_METRES:
            break
    return most


def read_piles(metres: float) -> dict[str, list[Box]]:
    """Return the piles of the bin_closed events on the standard input, by name."""
    piles: dict[str, list[Box]] = {}
    for event in map(json.loads, sys.stdin):
        if event["type"] != "bin_closed" or "bin_sides" not in event or not event["items"]:
            continue
        boxes = piles.setdefault(f"{event['tenant']}, bin {event['bin_id']}", [])
        for item in event["items"]:
            corner = tuple(item["position"][axis] * metres for axis in "xyz")
            sides = tuple(item["position"][side] * metres for side in ("length", "width", "height"))
            boxes.append(Box(corner, sides, item["size"] or math.prod(sides)))
    return piles


def check_the_engine() -> None:
    """Exit unless a column that tips at a push of 0.2 stands 0.16, and falls at 0.25."""
    column = [Box((0, 0, 0.25 * i), (0.2, 0.4, 0.25), 5) for i in range(4)]
    if not movement(column, 0.16)[0] < FALLEN_METRES < movement(column, 0.25)[0]:
        sys.exit("The engine misjudges a plain column, so its verdicts would mean nothing.")
    print("The control, a column that tips at 0.2, stands 0.16 and falls at 0.25.")


def main() -> None:
    """Judge each pile on the standard input."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--push", type=float, default=0.08, help="as a share of the weight")
    parser.add_argument("--metres", type=float, default=0.001, help="in the unit of the sides")
    options = parser.parse_args()
    check_the_engine()
    fallen = 0
    for name, boxes in read_piles(options.metres).items():
        moved, direction = movement(boxes, options.push)
        fallen += moved > FALLEN_METRES
        verdict = "falls" if moved > FALLEN_METRES else "stands"
        print(f"{name}, {len(boxes)} boxes: {verdict}; moves {1000 * moved:.1f} mm, {direction}")
    sys.exit(1 if fallen else 0)


if __name__ == "__main__":
    main()
