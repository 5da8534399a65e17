"""Corrections to the wet cells and their depths: patches, barriers, channels, pits and ponds."""

import heapq
import warnings
from dataclasses import replace
from itertools import pairwise

import numpy as np

from oxycline.arrays import Floats, Ints
from oxycline.case.grid import Barrier, Channel, Patch, Point
from oxycline.errors import InputError, InputWarning
from oxycline.grid.geometry import Grid, centres, rings
from oxycline.grid.locate import within
from oxycline.grid.projection import as_pairs, offsets


def apply_patch(grid: Grid, name: str, patch: Patch) -> Grid:
    inside = within(grid, patch.polygon)
    if not inside.any():
        warnings.warn(f"grid.patches.{name}: no cell has its centre in it", InputWarning, stacklevel=2)
    limited = grid.depth.clip(patch.min_depth_m or -np.inf, patch.max_depth_m or np.inf)
    return replace(grid, depth=np.where(inside, limited, grid.depth), wet=grid.wet & ~(inside & patch.land))


def raise_barrier(grid: Grid, name: str, barrier: Barrier) -> Grid:
    wet = grid.wet.copy()
    wet[_crossed(grid, barrier.points, 0.0, f"grid.barriers.{name}")] = False
    return replace(grid, wet=wet)


def carve_channels(grid: Grid, channels: dict[str, Channel]) -> Grid:
    """Each is cut into the bed as it was before any of them, so that crossings are not deepened twice."""
    before = np.where(grid.wet, grid.depth, 0.0)
    depth = np.where(grid.wet, grid.depth, -np.inf)
    for name, channel in channels.items():
        j, i, real_depth, share = _course(grid, name, channel)
        mixed = share * real_depth + (1 - share) * before[j, i]
        np.maximum.at(depth, (j, i), np.maximum(mixed, np.minimum(real_depth, channel.min_depth_m)))
    wet = np.isfinite(depth)
    return replace(grid, depth=np.where(wet, depth, np.nan), wet=wet)


def _crossed(grid: Grid, points: list[Point], width: float, key: str) -> tuple[Ints, Ints]:
    """The cells that a line crosses, which share faces, and those with their centres within its width."""
    import shapely

    lon, lat = np.array(points).T
    # The slight shift takes the line off any corner that it runs exactly through, where cells share no face.
    bends = offsets(lon, lat, *points[0]) + (1e-3 + 1.7e-3j)
    if not np.diff(bends).any():
        raise InputError("its points are all the same", place=key)
    corners = offsets(grid.corner_lon, grid.corner_lat, *points[0])
    middle = centres(corners)

    size = np.hypot(np.abs(grid.along_x), np.abs(grid.along_y))
    close = np.zeros_like(grid.wet)
    for start, end in pairwise(bends):
        close |= np.abs(middle - start) + np.abs(middle - end) <= abs(end - start) + 2 * size + width
    j, i = np.nonzero(close)
    line = shapely.LineString(as_pairs(bends))
    crossed = shapely.intersects(line, shapely.polygons(as_pairs(rings(corners)[j, i])))
    if not np.any(crossed):
        raise InputError("it lies outside the grid; points are [lon, lat]", place=key)
    covered = shapely.contains_xy(
        line.buffer(width / 2, cap_style="flat"), middle[j, i].real, middle[j, i].imag
    )
    return j[crossed | covered], i[crossed | covered]


def _course(grid: Grid, name: str, channel: Channel) -> tuple[Ints, Ints, Floats, Floats]:
    """The cells of a channel, its real depth in each, and the share of each cell's width that it fills."""
    import shapely

    width = channel.width_m or 0.0
    j, i = _crossed(grid, channel.points, width, f"grid.channels.{name}")
    lon, lat = np.array(channel.points).T
    bends = offsets(lon, lat, *channel.points[0])
    middle = offsets(grid.lon[j, i], grid.lat[j, i], *channel.points[0])
    along = shapely.line_locate_point(shapely.LineString(as_pairs(bends)), shapely.points(as_pairs(middle)))
    bend_along = np.append(0, np.cumsum(np.abs(np.diff(bends))))
    real_depth = np.interp(
        along, bend_along, np.broadcast_to(channel.depth_m or channel.min_depth_m, len(lon))
    )
    if not width:
        return j, i, real_depth, np.ones(len(j))
    leg = np.diff(bends)[np.searchsorted(bend_along[1:-1], along)]
    along_x, along_y = grid.along_x[j, i], grid.along_y[j, i]
    runs_in_x = np.abs(np.cos(np.angle(leg / along_x))) > np.sqrt(0.5)
    return j, i, real_depth, np.minimum(1, width / np.abs(np.where(runs_in_x, along_y, along_x)))


def sill_depths(grid: Grid) -> Floats:
    """The shallowest point on the deepest way from each cell to the grid's edge; infinite if there is none.

    This is the priority flood of Barnes, Lehman and Mulla (2014), from the edge inward.
    """
    waiting = np.pad(grid.wet, 1)
    sills = np.full(grid.wet.shape, np.inf)
    edges = [grid.edge(side) for side in range(4)]
    front = [(-grid.depth[j, i], j, i) for faces in edges for j, i in zip(faces.j, faces.i, strict=True)]
    heapq.heapify(front)
    while front:
        height, j, i = heapq.heappop(front)
        if waiting[j + 1, i + 1]:
            waiting[j + 1, i + 1], sills[j, i] = False, -height
            for cell in ((j, i - 1), (j, i + 1), (j - 1, i), (j + 1, i)):
                if waiting[cell[0] + 1, cell[1] + 1]:
                    heapq.heappush(front, (max(height, -grid.depth[cell]), *cell))
    return sills


def remove_ponds(grid: Grid) -> Grid:
    from scipy import ndimage

    body, _ = ndimage.label(grid.wet)
    areas = np.bincount(body[grid.wet], grid.area[grid.wet])
    lost = 1 - areas.max() / areas.sum()
    if lost > 0.1:
        warnings.warn(
            f"grid: {lost:.0%} of the water is cut off from the largest body and was removed; "
            "join it with one of grid.channels, or set grid.remove_ponds = false",
            InputWarning,
            stacklevel=2,
        )
    return replace(grid, wet=body == areas.argmax())
