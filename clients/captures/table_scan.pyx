"""Reads the rows of a CSV file, once `layout` has found what its columns are."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING
from libc.math cimport NAN, fabs, isnan
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memchr

from ledtwin.clients.captures.numbers cimport (Decimal, as_double, as_fixed, read_decimal, read_timestamp,
                                               to_wide, wide)
from ledtwin.clients.captures.track cimport LANES, Track

from ledtwin.clients.captures.capture import VoltsAfterAllError
from ledtwin.protocol.errors import InputError, quote
from ledtwin.protocol.units import show_time


cdef struct Cell:
    const char* start
    const char* end

cdef struct Column:
    int index, power
    int letter  # which of its word of bits, from 1; 0 if it is the whole cell
    bint analog
    int64_t ended  # the line of its first empty cell, or X, after a value
    double held  # the first of a pair of rows


cdef inline bint is_space(char c, char separator) noexcept:
    return c == c' ' or (c == c'\t' and separator != c'\t')


cdef str quoted(Cell cell):
    return quote(cell.start[:cell.end - cell.start].decode("utf-8", "replace"))


@cython.final
cdef class Scanner:
    """`columns` has (index, analog, the power of ten of its unit, letter) for each slot.

    Rows may be at most `widest_gap` ns apart, if that is not 0. If `half` is not 0, rows come in pairs, and
    it is half of the time between two pairs, as the track counts it. `blind` says that every channel has
    ended in X.
    """

    cdef Track track
    cdef Column columns[LANES]
    cdef Cell* cells
    cdef int least, most, time_column, filled
    cdef char separator, mark
    cdef bint stamped
    cdef int64_t widest_gap
    cdef wide half
    cdef readonly int64_t line, rows
    cdef readonly bint blind

    def __init__(self, Track track not None, layout, columns, int64_t widest_gap, half=0):
        self.track = track
        self.least, self.most, self.time_column = layout.least, layout.most, layout.time_column
        self.separator, self.mark = ord(layout.separator), ord(layout.mark or "\0")
        self.stamped = layout.stamped
        self.line = layout.line - 1
        self.widest_gap, self.half = widest_gap, to_wide(half)
        if self.cells or len(columns) != track.count or not self.time_column < self.least <= self.most:
            raise ValueError("each slot needs a column")
        for slot, (index, analog, power, letter) in enumerate(columns):
            if not 0 <= index < self.least:
                raise ValueError("no such column")
            self.columns[slot] = Column(index, power, letter, analog, 0, NAN)
        self.cells = <Cell*>calloc(self.most, sizeof(Cell))
        if self.cells == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.cells)

    cdef int split(self, const char* p, const char* end) except -1:
        """Fill `cells`, and return how many the line has."""
        cdef int count = 0
        cdef char separator = self.separator
        cdef bint inside
        cdef Cell cell
        self.filled = 0
        while True:
            while p < end and is_space(p[0], separator):
                p += 1
            cell.start = p
            inside = False
            while p < end and (inside or p[0] != separator):
                inside ^= p[0] == c'"' and cell.start[0] == c'"'
                p += 1
            if inside:
                raise InputError("a quotation mark is never closed")
            cell.end = p
            while cell.end > cell.start and is_space((cell.end - 1)[0], separator):
                cell.end -= 1
            if cell.end - cell.start >= 2 and cell.start[0] == c'"' and (cell.end - 1)[0] == c'"':
                cell = Cell(cell.start + 1, cell.end - 1)
                while cell.start < cell.end and cell.start[0] == c' ':
                    cell.start += 1
                while cell.start < cell.end and (cell.end - 1)[0] == c' ':
                    cell.end -= 1
            self.filled += cell.end > cell.start
            if count < self.most:
                self.cells[count] = cell
            elif cell.end > cell.start:
                hint = "; if numbers have decimal commas, save it with semicolons" * (separator == c',')
                raise InputError(f"the row has more than the table's {self.most} columns{hint}")
            count += 1
            if p == end:
                return count
            p += 1

    cdef bint number(self, Cell cell, Decimal* out) noexcept:
        """A file keeps to the first decimal mark that it uses."""
        if not self.mark and memchr(cell.start, c'.', cell.end - cell.start):
            self.mark = c'.'
        elif not self.mark and memchr(cell.start, c',', cell.end - cell.start):
            self.mark = c','
        return read_decimal(cell.start, cell.end, self.mark or c'.', out)

    cdef int refuse(self, Cell cell, int index, str wanted) except -1:
        shown = quoted(cell)
        if self.mark and (",", ".")[self.mark == c','] in shown:
            wanted += f"; this file's decimal mark is {chr(self.mark)!r}, and thousands must not be grouped"
        elif index == self.time_column and shown[1:5].isalpha():
            wanted += "; if another segment or run begins here, export only one"
        raise InputError(f"{shown} in column {index + 1} is not {wanted}")

    cdef int clock(self) except -1:
        cdef Decimal time = Decimal(self.rows, 0)
        cdef Cell cell = self.cells[max(0, self.time_column)]
        cdef int64_t before = self.track.time
        cdef wide tick = 0
        if self.stamped:
            if not read_timestamp(cell.start, cell.end, self.track.places, &tick):
                self.refuse(cell, self.time_column, "a date and time")
        elif self.time_column < 0 or self.number(cell, &time):
            tick = as_fixed(&time, self.track.places)
        else:
            self.refuse(cell, self.time_column, "a time")
        if self.half and self.rows & 1 and tick == self.track.tick:
            tick += self.half
        self.track.move(tick)
        if self.widest_gap and self.track.time - before > self.widest_gap:
            raise InputError(
                f"rows are missing: the first are evenly spaced, but this one comes "
                f"{show_time(self.track.time - before)} after the last; "
                "if that is meant, give the slowest rate as --samplerate"
            )
        return 0

    cdef inline Cell cell(self, int slot) noexcept:
        cdef Cell whole = self.cells[self.columns[slot].index]
        cdef int letter = self.columns[slot].letter
        if 0 < letter <= whole.end - whole.start:
            return Cell(whole.start + letter - 1, whole.start + letter)
        return Cell(whole.end, whole.end) if letter else whole

    cdef bint is_unknown(self, int slot) noexcept:
        """A logic analyser writes X for a channel whose samples have not begun, or have ended."""
        cdef Cell cell = self.cell(slot)
        return cell.end - cell.start == 1 and cell.start[0] | 32 == c'x' and not self.columns[slot].analog

    cdef int pair(self) except -1:
        """Play both rows of a pair. Of its least and its most, the one nearer the last sample came first."""
        cdef int slot
        cdef Column* column
        cdef double second[LANES]
        cdef double last
        for slot in range(self.track.count):
            column = &self.columns[slot]
            second[slot] = self.volts(slot) if column.analog else NAN
            last = self.track.lanes[slot].volts
            if fabs(second[slot] - last) < fabs(column.held - last):
                second[slot], column.held = column.held, second[slot]
            if not isnan(column.held):
                self.track.sample(slot, column.held)
        self.clock()
        for slot in range(self.track.count):
            if not isnan(second[slot]):
                self.track.sample(slot, second[slot])
            elif not self.columns[slot].analog:
                self.level(slot)
        return 0

    cdef int row(self) except -1:
        cdef int slot
        cdef double volts
        cdef bint blind = self.rows > 0
        for slot in range(self.track.count):
            blind = blind and self.is_unknown(slot) and self.track.lanes[slot].began >= 0
        if self.half and self.rows & 1:
            return self.pair()
        if not (blind and self.blind):  # nothing is known after the first such row, so the capture ends there
            self.clock()
        self.blind = blind
        for slot in range(self.track.count):
            if self.columns[slot].analog:
                volts = self.columns[slot].held = self.volts(slot)
                if not (self.half or isnan(volts)):
                    self.track.sample(slot, volts)
            elif not self.half:
                self.level(slot)
        return 0

    cdef bint has_value(self, int slot) except -1:
        cdef Column* column = &self.columns[slot]
        cdef Cell cell = self.cell(slot)
        if cell.start == cell.end or self.is_unknown(slot):  # a record may begin late, and end early
            if self.track.lanes[slot].began >= 0 and not column.ended:
                column.ended = self.line
            return False
        if column.ended:
            self.line = column.ended
            raise InputError(f"column {column.index + 1} is empty, so a part of the waveform is missing")
        return True

    cdef double number_of(self, int slot, str wanted) except? -1:
        cdef Column* column = &self.columns[slot]
        cdef Decimal number = Decimal(0, 0)
        if not self.number(self.cell(slot), &number):
            self.refuse(self.cell(slot), column.index, wanted)
        number.power += column.power
        return as_double(&number)

    cdef double volts(self, int slot) except? -1:
        """NAN if the cell has no value."""
        return self.number_of(slot, "a voltage") if self.has_value(slot) else NAN

    cdef int level(self, int slot) except -1:
        cdef Column* column = &self.columns[slot]
        cdef Cell cell = self.cell(slot)
        if not self.has_value(slot):
            return 0
        if cell.end - cell.start == 1 and cell.start[0] | 1 == c'1':
            return self.track.level(slot, cell.start[0] & 1)
        cdef double value = self.number_of(slot, "0 or 1")
        if value != 0 and value != 1:
            if not (self.track.lanes[slot].edges or self.track.lanes[slot].first_level):
                raise VoltsAfterAllError(column.index)
            self.refuse(cell, column.index, "0 or 1; if it holds volts, end its heading with (V)")
        return self.track.level(slot, value == 1)

    def feed(self, bytes block not None):
        """A block of whole lines."""
        cdef const char* p = PyBytes_AS_STRING(block)
        cdef const char* end = p + len(block)
        cdef const char* stop
        cdef int count = 0
        cdef bint whole, cut
        while p < end:
            stop = <const char*>memchr(p, c'\n', end - p)
            whole = stop != NULL
            stop = stop if whole else end
            self.line += 1
            # The space tells a comment from a spreadsheet's #N/A.
            if p[0] in b"#;" and p[0] != self.separator and (p + 1 == stop or p[1] == c' '):
                self.filled = 0
            else:
                count = self.split(p, stop)
            p = stop + whole
            if not self.filled:
                continue
            cut = not whole and self.filled == self.least - 1 and (stop - 1)[0] == self.separator
            if count < self.least or cut:
                raise InputError(f"the row has {self.filled} of the table's {self.least} columns")
            self.row()
            self.rows += 1

    def finish(self):
        """A channel that stops well before the others has lost its end."""
        cdef int slot
        cdef int64_t last = self.line
        if self.half and self.rows & 1:
            raise InputError("the file is cut short: its last row lacks the other of its pair")
        if self.blind:
            last = max([self.columns[slot].ended for slot in range(self.track.count)])
        for slot in range(self.track.count):
            if self.columns[slot].ended and last - self.columns[slot].ended > max(2, self.rows // 100):
                self.line = self.columns[slot].ended
                raise InputError(f"column {self.columns[slot].index + 1} is empty from here to the end")
