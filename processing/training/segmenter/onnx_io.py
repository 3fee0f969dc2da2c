"""Between the torch network and a model file, which is ONNX and holds no code."""

import io
import json
import warnings
from collections.abc import Mapping
from pathlib import Path

import onnx
import torch

from processing.errors import InputError
from processing.formats.atomic import replacing
from processing.segmentation.neural.features import FEATURES
from processing.segmentation.neural.model import FORMAT_KEY, FORMAT_VERSION, OUTPUTS, load_model, model_bytes
from processing.training.segmenter.network import SegmenterNetwork

RECIPE_KEY = "precordium_recipe"
NEVER_LOGIT = -6.0


def save(network: SegmenterNetwork, path: Path, recipe: Mapping[str, object]) -> None:
    """Write `network` as a model file.

    Raises `OSError` on failure. `recipe` says how the weights were made. It must name no patient and no folder.
    """
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter is deprecated, but needs no further package and keeps the weights' names for `load`.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network,
            (torch.zeros(1, 64, FEATURES),),
            buffer,
            dynamo=False,
            do_constant_folding=False,
            keep_initializers_as_inputs=False,
            opset_version=17,
            input_names=["features"],
            output_names=["logits"],
            dynamic_axes={name: {0: "stretches", 1: "frames"} for name in ("features", "logits")},
        )
    model = onnx.load_from_string(buffer.getvalue())
    onnx.helper.set_model_props(model, {FORMAT_KEY: str(FORMAT_VERSION), RECIPE_KEY: json.dumps(recipe)})
    with replacing(path, durable=True) as scratch:
        scratch.write_bytes(model.SerializeToString())


def load(path: Path | None) -> SegmenterNetwork:
    """Load the network in a model file, to train further; the shipped one for None.

    Raises `InputError` if the file is no model, or holds a network that this version cannot train.
    """
    load_model(path)
    graph = onnx.load_from_string(model_bytes(path)).graph
    weights = {tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor)) for tensor in graph.initializer}
    network = SegmenterNetwork()
    try:
        # Format 1 has no outputs for extra sounds. They start as "never".
        for name, fill in (("head.weight", 0.0), ("head.bias", NEVER_LOGIT)):
            old = weights[name]
            weights[name] = torch.cat((old, old.new_full((OUTPUTS - len(old), *old.shape[1:]), fill)))
        network.load_state_dict(weights)
    except (KeyError, RuntimeError) as error:
        raise InputError("the model to start from holds a network that this version cannot train") from error
    return network
