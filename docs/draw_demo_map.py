"""Draws demo-map.png, the picture in the README."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import roadwright as rw
from roadwright import demo_town
from roadwright.report.drawing import Canvas, road_flows
from roadwright.report.effects import Effects
from roadwright.report.maps import draw_after, draw_traffic, name_projects

problem = rw.ProjectSelection(
    demo_town.network(), demo_town.demand(), demo_town.projects(), budget=demo_town.BUDGET
)
result = rw.solve(problem)
effects = Effects(problem, result.design)
busiest = max(np.max(road_flows(effects.layout, t)[1]) for t in (effects.before, effects.after))

figure = Figure(figsize=(10, 4.6))
figure.subplots_adjust(0, 0, 1, 1, wspace=0)
before, after = (Canvas(ax, effects.layout, [demo_town.river()]) for ax in figure.subplots(1, 2))
draw_traffic(before, effects.before, busiest=busiest).set_title("Alderford today")
saving = 100 * (1 - result.objective / result.baseline)
draw_after(after, effects, busiest=busiest).set_title(f"{saving:.0f} % less travel time")
name_projects(after.ax, effects)

path = Path(__file__).with_name("demo-map.png")
figure.savefig(path, dpi=120, bbox_inches="tight")
Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)
