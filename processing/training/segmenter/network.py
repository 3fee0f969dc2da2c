"""The network: convolutions find the sounds, and recurrent layers at a quarter of the frame rate follow the rhythm."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from processing.segmentation.neural.features import FEATURES
from processing.segmentation.neural.model import OUTPUTS

# Channels at 100, 50 and 25 frames a second.
FINE, MIDDLE, COARSE = 32, 64, 128


class ResidualBlock(nn.Module):
    """A residual convolution over three frames, as a matrix product, which a CPU trains faster."""

    def __init__(self, channels: int, dilation: int = 1) -> None:
        super().__init__()
        self.dilation = dilation
        self.mix = nn.Linear(3 * channels, channels)

    def forward(self, frames: Tensor) -> Tensor:
        """Map (batch, frames, channels) to the same shape."""
        padded = functional.pad(frames, (0, 0, self.dilation, self.dilation))
        neighbours = torch.cat((padded[:, : -2 * self.dilation], frames, padded[:, 2 * self.dilation :]), dim=2)
        return frames + functional.relu(self.mix(neighbours))


class RecurrentBlock(nn.Module):
    """A residual LSTM that reads in both directions."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(channels)
        self.lstm = nn.LSTM(channels, channels // 2, batch_first=True, bidirectional=True)

    def forward(self, frames: Tensor) -> Tensor:
        """Map (batch, frames, channels) to the same shape."""
        return frames + self.lstm(self.norm(frames))[0]


class SegmenterNetwork(nn.Module):
    """The segmenter's network, as torch trains it."""

    def __init__(self) -> None:
        super().__init__()
        self.fine = nn.Sequential(nn.Linear(FEATURES, FINE), ResidualBlock(FINE))
        self.middle = nn.Sequential(nn.Linear(2 * FINE, MIDDLE), ResidualBlock(MIDDLE), ResidualBlock(MIDDLE, 2))
        self.coarse = nn.Sequential(
            nn.Linear(2 * MIDDLE, COARSE),
            RecurrentBlock(COARSE),
            ResidualBlock(COARSE),
            RecurrentBlock(COARSE),
            nn.Linear(COARSE, 2 * MIDDLE),
        )
        self.middle_out = nn.Sequential(ResidualBlock(MIDDLE), nn.Linear(MIDDLE, 2 * FINE))
        self.fine_out = ResidualBlock(FINE)
        self.head = nn.Linear(FINE, OUTPUTS)

    def forward(self, features: Tensor) -> Tensor:
        """Map (batch, frames, `FEATURES`) to logits (batch, frames, `OUTPUTS`). Frames come in fours."""
        batch = features.shape[0]
        fine = self.fine(features)
        middle = self.middle(fine.reshape(batch, -1, 2 * FINE))
        middle = middle + self.coarse(middle.reshape(batch, -1, 2 * MIDDLE)).reshape(batch, -1, MIDDLE)
        fine = fine + self.middle_out(middle).reshape(batch, -1, FINE)
        return self.head(self.fine_out(fine))
