"""Runs docs/recipes.md in a scratch folder, and draws docs/recipes/*.png from the files that it writes.

It needs Matplotlib, meshio and SciPy, and the tool that `dotnet build` makes.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import meshio
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent


def run_recipes():
    page = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
    Path("scripts").symlink_to(ROOT / "scripts")
    script = "".join(re.findall(r"```fsharp\n(.*?)```", page, re.S))
    Path("recipes.fsx").write_text(script.replace('#load "', f'#load "{ROOT}/'), encoding="utf-8")
    subprocess.run(["dotnet", "fsi", "recipes.fsx"], check=True)
    tool = f'coarsen() {{ dotnet "{ROOT}/artifacts/bin/Coarsen.Cli/debug/Coarsen.Cli.dll" "$@"; }}'
    subprocess.run(["bash", "-ec", "\n".join([tool, *re.findall(r"^\$ (.*)", page, re.M)])], check=True)


def panels(count, width):
    figure, axes = plt.subplots(1, count, figsize=(width, 2.9), layout="constrained", squeeze=False)
    for panel in axes[0]:
        panel.set(aspect="equal")
        panel.axis("off")
    return figure, axes[0]


def save(figure, name):
    figure.savefig("full.png", dpi=100)
    Image.open("full.png").convert("RGB").quantize(255).save(ROOT / "docs" / "recipes" / name, optimize=True)


def paint(panel, mesh, values, shift=0.0, **style):
    """Colours the mesh by values at its nodes or elements. A shifted mesh stands before its grey shadow."""
    triangles = mesh.cells_dict["triangle"]
    if np.any(shift):
        panel.tripcolor(*mesh.points.T[:2], triangles, np.zeros(len(triangles)), cmap=ListedColormap(["0.87"]))
    shading = "gouraud" if values.size == len(mesh.points) else "flat"
    return panel.tripcolor(*(mesh.points + shift).T[:2], triangles, values.ravel(), shading=shading, **style)


def cooling():
    index = ElementTree.parse("cooling.pvd")
    frames = {float(frame.get("timestep")): frame.get("file") for frame in index.iter("DataSet")}
    figure, axes = panels(3, 8.4)
    for panel, time in zip(axes, [2, 10, 30]):
        mesh = meshio.read(frames[time])
        colours = paint(panel, mesh, mesh.point_data["solution"], cmap="inferno", vmin=20, vmax=300)
        panel.set_title(f"{time} s")
    figure.colorbar(colours, ax=axes, label="°C", shrink=0.8)
    save(figure, "cooling.png")


def bracket():
    mesh = meshio.read("loaded.vtu")
    figure, (panel,) = panels(1, 4.2)
    shift = 100 * mesh.point_data["displacement"]
    colours = paint(panel, mesh, mesh.cell_data["von_mises"][0] / 100, shift, cmap="turbo")
    panel.set_title("displacement × 100")
    figure.colorbar(colours, label="von Mises stress, MPa", shrink=0.8)
    save(figure, "bracket.png")


def modes():
    mesh = meshio.read("modes.vtu")
    figure, axes = panels(3, 8.4)
    for number, panel in enumerate(axes, 1):
        mode = mesh.point_data[f"mode_{number}"]
        length = np.linalg.norm(mode, axis=1)
        paint(panel, mesh, length, 1.2 * mode / length.max(), cmap="viridis")
        panel.set_title(f"mode {number}")
    save(figure, "modes.png")


def bisection():
    mesh = meshio.read("halves.vtu")
    half = mesh.point_data["half"].ravel()
    edges = np.unique(np.sort(mesh.cells_dict["triangle"][:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    sides = half[edges].sum(axis=1)
    figure, (left, right) = panels(2, 5.8)
    paint(left, mesh, mesh.point_data["fiedler"], cmap="coolwarm")
    for side, colour, width in [(0, "tab:blue", 0.4), (2, "tab:red", 0.4), (1, "black", 1.5)]:
        right.add_collection(LineCollection(mesh.points[edges[sides == side], :2], colors=colour, linewidths=width))
    right.autoscale()
    left.set_title("Fiedler vector")
    right.set_title(f"{np.sum(sides == 1)} of {len(edges)} edges are cut")
    save(figure, "bisection.png")


def scipy_solution():
    figure, (panel,) = panels(1, 3.7)
    x = np.load("x.npy").reshape(100, 100)
    colours = panel.contourf(x, np.linspace(-0.3, 0.3, 21), cmap="RdBu_r", extend="both")
    figure.colorbar(colours, label="x", ticks=[-0.3, 0, 0.3], shrink=0.8)
    save(figure, "scipy.png")


if __name__ == "__main__":
    (ROOT / "docs" / "recipes").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        run_recipes()
        for draw in [cooling, bracket, modes, bisection, scipy_solution]:
            draw()
