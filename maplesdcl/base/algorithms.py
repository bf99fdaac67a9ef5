"""Small general routines for kernels: copying, searching, sorting."""

from maplesdcl.jit import Int32, Span, Vec, kernel

PAYLOAD_BITS = 32
PAYLOAD_MASK = (1 << PAYLOAD_BITS) - 1
INSERTION_SORT_LIMIT = 16


@kernel
def extend(target: Vec[Int32], items: Span) -> None:
    for item in items:
        target.push(item)


@kernel
def copy_into(target: Vec[Int32], items: Span) -> None:
    target.clear()
    extend(target, items)


@kernel
def reverse(items: Span) -> None:
    for low in range(len(items) >> 1):
        high = len(items) - 1 - low
        items[low], items[high] = items[high], items[low]


@kernel
def contains(items: Span, wanted: int) -> bool:
    for item in items:
        if item == wanted:
            return True
    return False


@kernel
def move_to(items: Span, wanted: int, place: int) -> None:
    """Swap `wanted`, which must be there, into `place`."""
    index = 0
    while items[index] != wanted:
        index += 1
    items[index] = items[place]
    items[place] = wanted


@kernel
def sort_key(rank: int, item: int) -> int:
    """One integer that sorts by a signed 32-bit rank, and then by a non-negative item."""
    return rank << PAYLOAD_BITS | item


@kernel
def payload(key: int) -> int:
    return key & PAYLOAD_MASK


@kernel
def _insertion_sort(keys: Vec[int], low: int, high: int) -> None:
    for index in range(low + 1, high):
        key, place = keys[index], index
        while place > low and keys[place - 1] > key:
            keys[place] = keys[place - 1]
            place -= 1
        keys[place] = key


@kernel
def _partition(keys: Vec[int], low: int, high: int) -> int:
    """Hoare's scheme, around the median of three keys away from the ends. Both parts get some keys."""
    quarter = (high - low) >> 2
    first, second, third = keys[low + quarter], keys[low + 2 * quarter], keys[low + 3 * quarter]
    pivot = max(min(first, second), min(max(first, second), third))
    high -= 1
    while True:
        while keys[low] < pivot:
            low += 1
        while keys[high] > pivot:
            high -= 1
        if low >= high:
            return high + 1
        keys[low], keys[high] = keys[high], keys[low]
        low += 1
        high -= 1


@kernel
def _quicksort(keys: Vec[int], low: int, high: int) -> None:
    while high - low > INSERTION_SORT_LIMIT:
        middle = _partition(keys, low, high)
        if middle - low < high - middle:
            _quicksort(keys, low, middle)
            low = middle
        else:
            _quicksort(keys, middle, high)
            high = middle
    _insertion_sort(keys, low, high)


@kernel
def sort(keys: Vec[int]) -> None:
    """Ascending, in place."""
    _quicksort(keys, 0, len(keys))


@kernel
def sort_payloads(keys: Vec[int], items: Vec[Int32]) -> None:
    """Fill `items` with the payloads in the order of their keys, and empty `keys`."""
    sort(keys)
    items.clear()
    for key in keys:
        items.push(payload(key))
    keys.clear()


@kernel
def fill_pair(target: Vec[Int32], one: int, other: int) -> None:
    target.clear()
    target.push(one)
    target.push(other)


@kernel
def insert_sorted(items: Vec[Int32], item: int) -> None:
    """Add to a short ascending vector."""
    place = len(items)
    items.push(item)
    while place > 0 and items[place - 1] > item:
        items[place] = items[place - 1]
        place -= 1
    items[place] = item


@kernel
def push_key(heap: Vec[int], key: int) -> None:
    """Add to a binary heap, which has its least key first."""
    place = len(heap)
    heap.push(key)
    while place > 0 and heap[(place - 1) >> 1] > key:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = key


@kernel
def pop_key(heap: Vec[int]) -> int:
    """Take the least key out of such a heap."""
    least, last, place = heap[0], heap.pop(), 0
    while 2 * place + 1 < len(heap):
        child = 2 * place + 1
        child += child + 1 < len(heap) and heap[child + 1] < heap[child]
        if heap[child] >= last:
            break
        heap[place], place = heap[child], child
    if place < len(heap):
        heap[place] = last
    return least
