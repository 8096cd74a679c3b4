"""The loops over packed bytes that Python is too slow for. They assume a little-endian processor."""

from zlib import crc32

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy

from ledtwin.protocol.waveform cimport (
    EDGE_RELEASE, EDGE_WAIT, MAX_SLOTS, Slope, edge_argument, edge_delay, edge_level, edge_slot, make_edge,
)

SLOPE_SIZE = sizeof(Slope)

cdef enum:
    START = 0xF8
    END = 0xF9
    ESCAPE = 0xFA
    FLIP = 0x20
    WIDER = 0xFFFF

cdef unsigned char special[256]
cdef int reserved
for reserved in (0x0A, 0x0D, START, END, ESCAPE):
    special[reserved] = 1


cdef bytes room = b""


cdef char* scratch(Py_ssize_t size) except NULL:
    """Good until the next call, or until the GIL is released. Fresh pages for each frame are slow."""
    global room
    if len(room) < size + 2:
        room = PyBytes_FromStringAndSize(NULL, size + 2)
    return PyBytes_AS_STRING(room)


cdef inline bint may_be_special(uint64_t word) noexcept:
    """Whether any of eight bytes is 0x0A, 0x0D or at least 0xF8."""
    cdef uint64_t ones = 0x0101010101010101ULL
    cdef uint64_t a = word ^ (ones * 0x0A), b = word ^ (ones * 0x0D), c = ~word & (ones * 0xF8)
    return ((a - ones) & ~a | (b - ones) & ~b | (c - ones) & ~c) & (ones * 0x80) != 0


cdef Py_ssize_t stuff(const unsigned char* data, Py_ssize_t count, unsigned char* out) noexcept:
    """Escape the bytes that start or end a frame or a line."""
    cdef Py_ssize_t i = 0, size = 0, stop
    cdef unsigned char byte, escaped
    cdef uint64_t word
    while i < count:
        if i + 8 <= count:
            memcpy(&word, &data[i], 8)
            if not may_be_special(word):
                memcpy(out + size, &word, 8)
                i += 8
                size += 8
                continue
        stop = min(count, i + 8)
        while i < stop:
            byte = data[i]
            escaped = special[byte]
            out[size] = ESCAPE
            out[size + escaped] = byte ^ (FLIP * escaped)
            size += 1 + escaped
            i += 1
    return size


def frame(bytes content):
    cdef uint32_t check = crc32(content)
    cdef unsigned char* out = <unsigned char*>scratch(2 * len(content) + 12)
    cdef Py_ssize_t size = 1 + stuff(<unsigned char*>PyBytes_AS_STRING(content), len(content), out + 1)
    size += stuff(<unsigned char*>&check, 4, out + size)
    out[0], out[size], out[size + 1] = START, END, 0x0A
    return out[:size + 2]


cdef object checked(const unsigned char* data, Py_ssize_t count):
    """Undo `stuff`. An escape with nothing after it is kept, and so fails the check."""
    cdef Py_ssize_t i = 0, size = 0, run
    cdef char* out = scratch(count + 2)
    cdef const unsigned char* found
    cdef uint32_t check
    while i < count:
        found = <const unsigned char*>memchr(&data[i], ESCAPE, count - i - 1)
        run = count - i if found == NULL else found - &data[i]
        memcpy(out + size, &data[i], run)
        size += run
        i += run
        if found != NULL:
            out[size] = data[i + 1] ^ FLIP
            size += 1
            i += 2
    if size < 4:
        return None
    memcpy(&check, out + size - 4, 4)
    content = out[:size - 4]
    return content if crc32(content) == check else None


def unstuffed(const unsigned char[::1] stuffed):
    """The content of what lies between a frame's start and its end; None if it fails its CRC."""
    return checked(&stuffed[0], stuffed.shape[0]) if stuffed.shape[0] else None


def unframed(bytes data):
    """The content, if these bytes are one sound frame and nothing else."""
    cdef const unsigned char* at = <unsigned char*>PyBytes_AS_STRING(data)
    cdef Py_ssize_t count = len(data)
    if count < 3 or at[0] != START or at[count - 2] != END or at[count - 1] != 0x0A:
        return None
    return None if memchr(at, 0x0A, count - 1) else checked(at + 1, count - 3)


def measure(const unsigned char[::1] data, int size, int shift=0):
    """The sum of unsigned words of 4 or 8 bytes, each shifted right, and all of them ORed together."""
    cdef uint64_t low = 0, high = 0, bits = 0, word
    cdef uint32_t narrow
    cdef Py_ssize_t i
    if size == 4:
        for i in range(data.shape[0] // 4):
            memcpy(&narrow, &data[4 * i], 4)
            low += narrow
            bits |= narrow
    else:
        for i in range(data.shape[0] // 8):
            memcpy(&word, &data[8 * i], 8)
            bits |= word
            low += <uint32_t>(word >> shift)
            high += word >> shift >> 32
    return (<object>high << 32) + <object>low, bits


def narrow(const unsigned char[::1] data, int size):
    """Words that all fit 4 bytes, as words of 2. One that needs more follows the word WIDER."""
    cdef Py_ssize_t i, count = data.shape[0] // size, filled = 0
    cdef char* out = scratch(6 * count)
    cdef uint32_t word
    cdef uint16_t short_word
    for i in range(count):
        memcpy(&word, &data[size * i], 4)
        short_word = word if word < WIDER else WIDER
        memcpy(out + filled, &short_word, 2)
        filled += 2
        if word >= WIDER:
            memcpy(out + filled, &word, 4)
            filled += 4
    return out[:filled]


def widen(const unsigned char[::1] data):
    """Undo `narrow`, to words of 4 bytes; None if the last word is cut short."""
    cdef Py_ssize_t at = 0, count = data.shape[0], filled = 0
    cdef char* out = scratch(2 * count)
    cdef uint32_t word
    cdef uint16_t short_word
    while at + 2 <= count:
        memcpy(&short_word, &data[at], 2)
        word = short_word
        at += 2
        if short_word == WIDER:
            if at + 4 > count:
                return None
            memcpy(&word, &data[at], 4)
            at += 4
        memcpy(out + filled, &word, 4)
        filled += 4
    return out[:filled] if at == count else None


cdef inline uint64_t word_at(const unsigned char[::1] data, Py_ssize_t index) noexcept:
    cdef uint64_t word
    memcpy(&word, &data[8 * index], 8)
    return word


cdef inline Slope slope_at(const unsigned char[::1] data, Py_ssize_t index) noexcept:
    cdef Slope slope
    memcpy(&slope, &data[sizeof(Slope) * index], sizeof(Slope))
    return slope


def edge_word(uint64_t delay, int slot, int level):
    cdef uint64_t word = make_edge(delay, slot, level)
    if (<uint64_t>edge_argument(word), edge_slot(word), edge_level(word)) != (delay, slot, level):
        raise ValueError("the delay, the slot or the level does not fit an edge word")
    return word


def edges(const unsigned char[::1] data):
    """The delay, the slot and the level of each edge word. A range word is a wait of 0."""
    cdef uint64_t word
    cdef Py_ssize_t i
    found = []
    for i in range(data.shape[0] // 8):
        word = word_at(data, i)
        found.append((edge_delay(word), edge_slot(word), edge_level(word)))
    return found


def edge_levels(const unsigned char[::1] data):
    """Each (slot, level) that these edge words drive, where the level is 0 or 1."""
    cdef uint64_t word
    cdef uint64_t[2] slots = [0, 0]
    cdef Py_ssize_t i
    for i in range(data.shape[0] // 8):
        word = word_at(data, i)
        if edge_level(word) < EDGE_RELEASE:
            slots[edge_level(word)] |= <uint64_t>1 << edge_slot(word)
    return {(slot, level) for level in range(2) for slot in range(MAX_SLOTS) if slots[level] >> slot & 1}


def measure_edges(const unsigned char[::1] data):
    """The time that these edge words take, and a mask of the slots that they drive."""
    cdef uint64_t word, low = 0, high = 0, slots = 0
    cdef Py_ssize_t i
    for i in range(data.shape[0] // 8):
        word = word_at(data, i)
        low += <uint32_t>edge_delay(word)
        high += edge_delay(word) >> 32
        slots |= <uint64_t>(edge_level(word) != EDGE_WAIT) << edge_slot(word)
    return (<object>high << 32) + <object>low, slots


def edge_slots(data):
    """A mask of the slots that these edge words drive."""
    return measure_edges(data)[1]


def slopes(const unsigned char[::1] data):
    """The delay, span, volts, slot and passing of each slope record."""
    cdef Slope slope
    cdef Py_ssize_t i
    found = []
    for i in range(data.shape[0] // <Py_ssize_t>sizeof(Slope)):
        slope = slope_at(data, i)
        found.append((slope.delay, slope.span, slope.volts, slope.slot, slope.passing))
    return found


def measure_slopes(const unsigned char[::1] data, uint32_t slots, double largest):
    """The time up to the last slope's start, and the longest slope; None if a record is out of range."""
    cdef uint64_t low = 0, high = 0
    cdef int64_t longest = 0
    cdef Slope slope
    cdef Py_ssize_t i
    for i in range(data.shape[0] // <Py_ssize_t>sizeof(Slope)):
        slope = slope_at(data, i)
        if slope.delay < 0 or slope.span < 0 or slope.slot >= slots or not -largest <= slope.volts <= largest:
            return None
        low += <uint32_t>slope.delay
        high += slope.delay >> 32
        longest = max(longest, slope.span)
    return (<object>high << 32) + <object>low, longest
