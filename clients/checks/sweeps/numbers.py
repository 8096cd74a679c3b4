"""Lists of whole numbers, in few words."""

from collections.abc import Sequence


def ranges(numbers: Sequence[int], to: str = " to ") -> list[str]:
    """0, 2, 3 and 4 are `0` and `2 to 4`."""
    found: list[list[int]] = []
    for number in numbers:
        if found and found[-1][1] == number - 1:
            found[-1][1] = number
        else:
            found.append([number, number])
    return [f"{first}{to}{last}" if first != last else str(first) for first, last in found]
