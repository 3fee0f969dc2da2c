"""The measurements' names, units and meanings, the same in the window, the report and the exports."""

from typing import NamedTuple

from processing.measurements import Measurement


class Quantity(NamedTuple):
    """How one kind of number is shown."""

    title: str
    unit: str
    meaning: str = ""
    source: str = ""
    """Of its normal range."""
    scale: float = 1.0
    """From the stored value to `unit`."""
    caveat: str = ""
    """What must be read with its normal range."""

    def number(self, value: float) -> str:
        """Return a value without its unit. A level keeps its sign."""
        return signed(self.scale * value) if self.unit == "dB" else f"{self.scale * value:.0f}".replace("-", "−")


QUANTITIES = {
    "s1_s2_ms": Quantity("S1–S2", "ms", "From the onset of S1 to the onset of S2. It shortens as the rate rises."),
    "s1_s2_db": Quantity(
        "S1 over S2", "dB", "How much louder S1 is. Normally S1 is the louder at the apex, and S2 at the base."
    ),
    "murmur_peak_ms": Quantity("S1–murmur peak", "ms", "From the onset of S1 to the peak of the systolic murmur."),
    "murmur_peak": Quantity(
        "Murmur peak in systole", "%", "0% is S1 and 100% is S2. It comes later as aortic stenosis worsens.", scale=100
    ),
    "a2_snap_ms": Quantity("A2–opening snap", "ms", "From peak to peak. It shortens as mitral stenosis worsens."),
    "q_s1_ms": Quantity("Q–S1", "ms", "From the onset of the QRS to the peak of S1.", "Efstratiadis and Michaels 2008"),
    "q_s2_ms": Quantity(
        "Q–S2",
        "ms",
        "From the onset of the QRS to the onset of S2.",
        "Weissler et al. 1968",
        caveat="Q–S2 reads about 30 ms short here, so a value a little under its range is no finding.",
    ),
}


def signed(value: float) -> str:
    """Format a value as a whole number with its sign, such as `+3`, `−12` or `0`."""
    return f"{round(value):+d}".replace("-", "−") if round(value) else "0"


def spread(quantity: Quantity, measurement: Measurement) -> str:
    """Return the quartiles, such as `305–318`, or `−2 to +4` where a sign would run into the dash."""
    low, high = map(quantity.number, measurement.quartiles)
    return f"{low}–{high}" if low.isdigit() and high.isdigit() else f"{low} to {high}"


def normal_range(measurement: Measurement) -> str:
    """Return the normal range in adults at this heart rate, such as `360–427` or `under 125`; empty without one."""
    if measurement.normal is None:
        return ""
    low, high = measurement.normal
    return f"under {high:.0f}" if low is None else f"{low:.0f}–{high:.0f}"
