"""Opening an ONNX model."""

from typing import Any


def open_session(content: bytes) -> Any:
    """Open an onnxruntime session on the ONNX model in `content`: on one CPU thread, with no log or telemetry."""
    import onnxruntime

    options = onnxruntime.SessionOptions()
    # Batches run one process a core, and the window must keep a core for drawing.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    onnxruntime.disable_telemetry_events()
    return onnxruntime.InferenceSession(content, options, providers=["CPUExecutionProvider"], enable_fallback=0)
