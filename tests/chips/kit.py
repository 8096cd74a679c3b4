"""Short scripts for the chips' tests: commands are separated by `;`, and a failed `expect` raises."""

from ledtwin import Board
from ledtwin.protocol import text

UP, DOWN, BURST, EXTERNAL, INTERNAL = "BD1601MUV", "BD1754HFN", "BD82103GWL", "BD6583MUV-A", "BD6150MUV"
GENERIC = "generic-pwm"
COUNTING, PUMPS, BOOSTS = (UP, DOWN, BURST), (UP, BURST), (EXTERNAL, INTERNAL)
ALL = (*COUNTING, *BOOSTS)
CORNERS = ("corner=min", "corner=typ", "corner=max", "seed=1", "seed=2")
SINKS = {UP: 4, DOWN: 4, BURST: 3, EXTERNAL: 6, INTERNAL: 6}
# A legal start to full current, settled.
LIGHT = {
    GENERIC: "set EN 1; wait 2ms",
    UP: "pulse EN 64; wait 2ms",
    DOWN: "set EN 1; wait 2ms",
    BURST: "set EN 1; wait 1ms; pulse EN 1; wait 2ms",
    EXTERNAL: "set RSTB 1; set PWMDRV 1; set PWMPOW 1; wait 5ms",
    INTERNAL: "set PWMPOW 1; wait 2ms; set PWMDRV 1; wait 8ms",
}
# The worked examples: four strings of 20 mA, whose drop and the control voltage make 39 V.
WORKED = {EXTERNAL: "lines=4 vf=3.85V", INTERNAL: "lines=4 vf=3.83V riset=21.6k rbottom=25.5k"}


def do(board, lines):
    for line in lines.replace("\n", ";").split(";"):
        if line.strip():
            board.execute(text.parse_line(line))
    return board


def run(board, lines=""):
    """`board` is a part and its options. In the lines, `light` stands for the part's legal start."""
    part, *options = board.split()
    return do(Board(part, **text.pairs(options)), lines.replace("light", LIGHT[part]))


def currents(board):
    return [board.read(sink) for sink in board.describe().chips[0].sinks]


def broken(board):
    """Each broken rule's full count."""
    return {finding.rule: finding.total for finding in board.verdict().findings}


def printed(value, figure):
    """Whether a value rounds to a figure as the datasheet prints it."""
    places = len(figure.partition(".")[2])
    return abs(value - float(figure)) <= 0.5 * 10**-places + 1e-9
