"""The one error that users are meant to read."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause; callers add the file's name."""


def as_sentence(cause: str) -> str:
    """Turn the text of an error into a sentence, with a capital and a full stop."""
    return f"{cause[:1].upper()}{cause[1:]}."


def reason(error: BaseException) -> str:
    """Describe any exception in one line for a user. One that is not about input, files or memory is "unexpected"."""
    if isinstance(error, InputError):
        text = str(error)
    elif isinstance(error, OSError):
        text = error.strerror or str(error)
    elif isinstance(error, MemoryError):
        text = "not enough memory"
    else:
        text = f"unexpected {type(error).__name__}: {error}"
    return " ".join(text.split())
