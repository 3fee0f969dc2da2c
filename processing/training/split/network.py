"""The split network: convolutions along each S2, with the mean over the recording's S2s as context.

It does not see the order of the beats. So a split that follows the breathing is evidence, and not a learned prior.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from processing.split.neural.features import CHANNELS, SAMPLES
from processing.split.neural.model import SPLITS_MS, STEP_MS

STRIDE, WIDTH, RANK = 4, 48, 6
DILATIONS = (1, 2, 4, 8, 1, 3, 6)
CONTEXT_AT = (1, 3, 5)
PLACES = SAMPLES // STEP_MS


def _with_neighbours(values: Tensor, distance: int) -> Tensor:
    padded = functional.pad(values, (0, 0, distance, distance))
    return torch.cat([padded[..., : -2 * distance, :], values, padded[..., 2 * distance :, :]], dim=-1)


class SplitBlock(nn.Module):
    """A gated, dilated convolution with a residual connection."""

    def __init__(self, dilation: int, *, context: bool) -> None:
        super().__init__()
        self.dilation, self.norm = dilation, nn.LayerNorm(WIDTH)
        self.local, self.out = nn.Linear(3 * WIDTH, 2 * WIDTH), nn.Linear(WIDTH, WIDTH)
        self.context = nn.Linear(4 * WIDTH, 2 * WIDTH) if context else None
        self.whole = nn.Linear(WIDTH, 2 * WIDTH) if context else None

    def forward(self, values: Tensor) -> Tensor:
        """Transform `values`, of shape (recordings, beats, frames, `WIDTH`), to the same shape."""
        normed = self.norm(values)
        mixed = self.local(_with_neighbours(normed, self.dilation))
        if self.context is not None and self.whole is not None:
            peaks = normed.amax(dim=2, keepdim=True)
            mean = _with_neighbours(normed.mean(dim=1, keepdim=True), 1)
            shared = torch.cat([mean, peaks.mean(dim=1, keepdim=True).expand(-1, -1, mean.shape[2], -1)], dim=-1)
            mixed = mixed + self.context(shared) + self.whole(peaks)
        return values + self.out(functional.glu(mixed))


class SplitNetwork(nn.Module):
    """From features (recordings, beats, samples, channels) to logits and levels.

    `pairs` (…, places, splits) has a logit for each time of the earlier component and each split, and `single`
    (…, places) one for each time of a sound with no split; together they are one distribution. `levels`
    (…, places, 2) are the logarithms of the height that the earlier and the later component would have there.
    """

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Linear(3 * STRIDE * CHANNELS, WIDTH)
        self.blocks = nn.Sequential(*(SplitBlock(d, context=i in CONTEXT_AT) for i, d in enumerate(DILATIONS)))
        self.norm = nn.LayerNorm(WIDTH)
        self.head = nn.Linear(WIDTH, STRIDE // STEP_MS * (5 + 2 * RANK))
        self.prior = nn.Linear(WIDTH, len(SPLITS_MS))
        later = torch.arange(PLACES)[:, None] + torch.tensor(SPLITS_MS // STEP_MS)
        self.register_buffer("index", (PLACES * torch.arange(PLACES)[:, None] + later.clamp(max=PLACES - 1)).ravel())
        self.register_buffer("outside", -30.0 * (later >= PLACES))

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return `pairs`, `single` and `levels`."""
        frames = features.reshape(features.shape[0], -1, SAMPLES // STRIDE, STRIDE * CHANNELS)
        values = self.norm(self.blocks(self.stem(_with_neighbours(frames, 1))))
        prior = self.prior(values.amax(dim=2).mean(dim=1, keepdim=True)).float()[:, :, None]
        out = self.head(values).float().reshape(features.shape[0], -1, PLACES, 5 + 2 * RANK)
        with torch.autocast("cpu", enabled=False):
            ones = torch.ones_like(out[..., :1])
            earlier = torch.cat([2 * out[..., :1], ones, out[..., 5 : 5 + RANK]], dim=-1)
            later = torch.cat([ones, 2 * out[..., 1:2], out[..., 5 + RANK :]], dim=-1)
            pairs = (earlier @ later.transpose(-1, -2)).flatten(2).index_select(2, self.get_buffer("index"))
        pairs = pairs.reshape(features.shape[0], -1, PLACES, len(SPLITS_MS)) + self.get_buffer("outside") + prior
        return pairs, 2 * (out[..., 0] + out[..., 2]), out[..., 3:5]
