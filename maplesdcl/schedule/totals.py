"""All counters, the engine's and each technique's own, and their sums over several stages."""

from collections.abc import Iterable

from maplesdcl.cdcl import counters
from maplesdcl.schedule import cubes
from maplesdcl.schedule.table import TECHNIQUES
from maplesdcl.techniques.stage import Record

Counts = dict[str, float]

_OWN = {name: text for row in TECHNIQUES.values() for name, text in row.counters.items()}
_ALL = counters.DESCRIPTIONS | _OWN | cubes.COUNTERS
DESCRIPTIONS = dict(sorted(_ALL.items(), key=lambda item: item[0].endswith("_seconds")))


def total(records: Iterable[Record] = ()) -> Counts:
    sums: Counts = {name: 0.0 if name.endswith("_seconds") else 0 for name in DESCRIPTIONS}
    for record in records:
        for name, value in record.counts().items():
            sums[name] += value
    return sums
