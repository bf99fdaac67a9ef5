import pytest

from maplesdcl.schedule.options import Options


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"mode": "fast"}, ValueError, "mode must be one of auto, cdcl"),
        ({"size_limit": 0}, ValueError, "size_limit must lie between 1 and"),
        ({"success_ratio": float("nan")}, ValueError, "success_ratio must lie between 0 and 1"),
        ({"seed": 1.5}, TypeError, "seed must be of type int"),
        ({"threads": True}, TypeError, "threads must be of type int"),
        ({"vivify": 1}, TypeError, "vivify must be of type bool"),
    ],
)
def test_a_bad_value_is_refused_by_name(given, error, words):
    with pytest.raises(error, match=words):
        Options(**given)
