"""The arithmetic from a belt's dimensions to its capacity and its failure rate."""

from collections.abc import Iterator

from netmodel.network.belt_size import BeltSize
from netmodel.network.model import Element
from netmodel.results import Step


def size_steps(element: Element) -> Iterator[Step]:
    """One step, if the element has a size or fails by the kilometre."""
    working = list(_capacity_working(element.size, element.capacity)) if element.size else []
    if element.own.by_length:
        other, per_km, length = element.own.by_length
        added = f"{per_km:.6g} per km × {length / 1000:.6g} km"
        working.append(f"λ = {other:.6g} + {added} = {element.own.rates.lambda_:.6g}")
    if working:
        yield Step(element.name, "size", (element.name,), *element.own.rates, None, tuple(working))


def _capacity_working(size: BeltSize, capacity: float) -> Iterator[str]:
    width, (heap, trough), k = size.belt_width, size.sections, size.incline_factor
    alpha, theta = f"{size.trough_angle:g}°", f"{size.surcharge_angle:g}°"
    usable = f"0.9 × {width:g} - 0.05" if width <= 2 else f"{width:g} - 0.25"
    yield (
        f"usable width b = {usable} = {size.usable_width:.6g} m; "
        f"centre roll l = {size.centre_roll:.6g} m"
    )
    yield f"heap S₁ = (l + (b - l) cos {alpha})² tan {theta} / 6 = {heap:.6g} m²"
    yield f"trough S₂ = (l + (b - l) cos {alpha} / 2)(b - l) sin {alpha} / 2 = {trough:.6g} m²"
    if size.incline:
        yield f"k = √(cos² {abs(size.incline):g}° - cos² {theta}) / sin {theta} = {k:.6g}"
    fill = f" × {size.belt_fill:g} full" * (size.belt_fill != 1)
    yield (
        f"capacity = 3600 × {size.belt_speed:g} m/s × {size.density:g} t/m³{fill} × "
        f"({trough:.6g} + {f'{k:.6g} × ' * bool(size.incline)}{heap:.6g}) = {size.capacity:.6g} t/h"
    )
    if capacity < size.capacity:
        yield f"its stated capacity of {capacity:.6g} t/h is lower, and holds"
