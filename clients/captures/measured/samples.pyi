from array import array

from ledtwin.clients.api.waveforms import Waveform

def widen(
    low: array[float], high: array[float], samples: array[int], waveform: Waveform, before: int, after: int
) -> None: ...
def blocks(
    values: array[float], low: array[float], high: array[float], dark: float, kind: int, size: int
) -> list[tuple[int, int, float, float, float]]: ...
