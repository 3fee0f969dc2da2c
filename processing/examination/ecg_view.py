"""An ECG lead made ready for drawing, on screen and on paper."""

from dataclasses import dataclass

import numpy as np

from processing.dsp.arrays import Float64
from processing.preprocessing.normalization import resample
from processing.recording import Trace
from processing.transforms.bands import ECG_BAND, band_pass

RATE_HZ = 500.0
EXTREME_PERCENTILE, MARGIN = 0.2, 0.18


@dataclass(frozen=True, eq=False)
class EcgView:
    """The lead without baseline wander and mains hum, at a relative scale."""

    trace: Trace
    qrs_s: Float64
    """The middle of each QRS complex."""
    limits: tuple[float, float]
    """The amplitudes at the bottom and the top of a lane that the complexes fill."""


def ecg_view(ecg: Trace) -> EcgView:
    """Filter an ECG lead from 0.5 to 40 Hz, as a monitor does, and find its QRS complexes.

    Samples that are not finite become a flat line. The view's trace is at `RATE_HZ`.
    """
    from processing.segmentation.ecg.qrs import QRS_S, qrs_onsets

    finite = ecg.samples[np.isfinite(ecg.samples)]
    centred = np.nan_to_num(ecg.samples - (np.median(finite) if len(finite) else 0), posinf=0, neginf=0)
    trace = band_pass(Trace(resample(centred, ecg.rate_hz, RATE_HZ), RATE_HZ), ECG_BAND)
    low, high = np.percentile(trace.samples, (EXTREME_PERCENTILE, 100 - EXTREME_PERCENTILE)).tolist()
    margin = MARGIN * (high - low) or 1.0
    return EcgView(trace, qrs_onsets(ecg) + QRS_S / 2, (low - margin, high + margin))
