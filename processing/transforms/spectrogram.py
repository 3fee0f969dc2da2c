"""The short-time Fourier transform."""

from math import ceil, floor

import numpy as np
from scipy import fft

from processing.dsp.arrays import Float32, Float64
from processing.recording import Trace
from processing.transforms.pixels import Analyser, excerpt, highest

# With a Blackman window, a click between two frames reads at most 1 dB low, and a tone between two bins 0.1 dB.
FEWEST_FRAMES_A_WINDOW = 6
MOST_FRAMES_A_WINDOW = 32
PADDING = 4
BLOCK_S = 20.0


def analyser(trace: Trace, low_hz: float, high_hz: float, *, window_ms: float) -> Analyser:
    """Return an analyser of `trace` from `low_hz` to `high_hz`, with a Blackman window of `window_ms`."""
    rate_hz = trace.rate_hz
    half = max(2, round(window_ms / 2000 * rate_hz))
    # Its side lobes are 58 dB down, so S1 does not leak over a soft murmur.
    window = np.blackman(2 * half + 1).astype(np.float32)
    window *= 2 / window.sum()
    length = fft.next_fast_len(PADDING * 2 * half, real=True)
    bins = slice(floor(low_hz * length / rate_hz), ceil(high_hz * length / rate_hz) + 1)

    def block(edges_s: Float64) -> Float32:
        column = (edges_s[-1] - edges_s[0]) * rate_hz / (len(edges_s) - 1)
        hop = max(1, int(np.clip(column, 2 * half / MOST_FRAMES_A_WINDOW, 2 * half / FEWEST_FRAMES_A_WINDOW)))
        # Frames lie on multiples of the hop, so the picture does not shimmer as it is panned.
        centres = hop * np.arange(floor(edges_s[0] * rate_hz / hop), ceil(edges_s[-1] * rate_hz / hop) + 1)
        samples = excerpt(trace, centres[0] - half, centres[-1] + half + 1)
        frames = np.lib.stride_tricks.sliding_window_view(samples, len(window))[::hop] * window
        return highest(np.abs(fft.rfft(frames, length)[:, bins]), centres / rate_hz, edges_s).T

    return Analyser(fft.rfftfreq(length, 1 / rate_hz)[bins], block, BLOCK_S)
