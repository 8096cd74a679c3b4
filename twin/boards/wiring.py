"""Which net each pin is on, and what drives or pulls each net."""

from ledtwin.boards.design import Chip, Net
from ledtwin.boards.settings import Setting
from ledtwin.catalog.sheet import Figure
from ledtwin.protocol import units
from ledtwin.protocol.errors import unknown

AMBIENT = "TA"
FLAG = "FAILFLAG"
_TIES = ("GND", "VREG")
# Names of readings, which a net must not hide.
_RESERVED = {
    "ta", "tj", "time", "state", "step", "possible_steps", "vout", "ibat", "iled", "icoil", "ivled",
    "coil_peak", "mode", "soft_start", "lines", "clean", "event", "violation",
    *(f"{stem}{i}" for stem in ("l", "led") for i in range(1, 7)),
}  # fmt: skip
_VOLTS = Figure("voltage", "V", (None, None, None), "")
_OHMS = Figure("r", "Ω", (None, None, None), "", range=(0, 1e9))
_FARADS = Figure("c", "F", (None, None, None), "")
_DRIVERS = {"input": "the host", "supply": "a supply", "flag": "a chip's FAILFLAG"}


def _supply_options(chip: Chip) -> dict[str, str]:
    """The chip's analog pins, and the option that gives each its voltage."""
    pins = {chip.sheet.supply_pin: "supply"}
    if chip.aux_pin.lower() in chip.sheet.parts:
        pins[chip.aux_pin] = chip.aux_pin.lower()
    return pins | ({"VDAC": "vdac"} if "rdac" in chip.values else {})


def _kinds(chip: Chip) -> dict[str, str]:
    kinds = {
        name: "input" for name, pin in chip.sheet.pins.items() if not pin.needs or pin.needs in chip.values
    }
    kinds |= dict.fromkeys(_supply_options(chip), "supply")
    return kinds | ({FLAG: "flag"} if "vflag" in chip.sheet.parts else {})


class _Board:
    def __init__(self, declared: Setting | None, options: dict[str, Setting], where: Setting) -> None:
        self.nets: dict[str, Net] = {}
        self.options = options
        self.where = where
        self.declared = {
            name.lower(): (name, entry) for name, entry in (declared.entries() if declared else ())
        }

    def table(self, net: str) -> dict[str, Setting]:
        found = self.declared.get(net.lower())
        return found[1].table(["voltage", "pull", "tie", "follows", "r", "c"]) if found else {}

    def spelling(self, name: str) -> str:
        known = {net.lower(): net for net in self.nets} | {key: n for key, (n, _) in self.declared.items()}
        return known.get(name.lower(), name)

    def target(self, chip: Chip, pin: str, kind: str, setting: Setting) -> str:
        name = setting.name()
        if name.upper() in _TIES:
            if kind != "input":
                raise setting.error(f"two drivers on one net: {_DRIVERS[kind]} and {name.upper()}")
            self.nets[chip.prefix + pin] = Net(chip.prefix + pin, "wired", tie=name.upper())
            return chip.prefix + pin
        if name.lower() in _RESERVED:
            raise setting.error(f"{name} is the name of a reading or of an output; give the net another")
        return self.spelling(name)

    def mapping(self, chip: Chip, pins: Setting | None) -> dict[str, tuple[str, Setting]]:
        kinds = _kinds(chip)
        mapped: dict[str, tuple[str, Setting]] = {}
        for key, setting in pins.entries() if pins else ():
            if key.upper() in ("VOUT", "VREG"):
                raise setting.error(f"two drivers on one net: {key.upper()} is an output, and has its own")
            key = chip.sheet.supply_pin if key.upper() == "VBAT" else key
            pin = setting._replace(value=key).word("pin", kinds)
            mapped[pin] = self.target(chip, pin, kinds[pin], setting), setting
        for pin in kinds:
            own = self.spelling(chip.prefix + pin)
            if pin != chip.aux_pin or pin.lower() in chip.values or own.lower() in self.declared:
                mapped.setdefault(pin, (own, self.where))
        return mapped

    def supply(self, chip: Chip, pin: str, name: str, setting: Setting) -> Net:
        option, table = _supply_options(chip)[pin], self.table(name)
        overridden = {option, f"{chip.name.lower()}.{option}"} & self.options.keys()
        if "voltage" in table and not overridden:
            return Net(name, "supply", table["voltage"].read(_VOLTS.parse))
        if option not in chip.values and option != "vdac":
            raise setting.error(f'the net {name} has no voltage; add [nets.{name}] with voltage = "5V"')
        net = Net(name, "supply", chip.values.get(option, 0.0))
        if self.nets.get(name, net).value != net.value and self.nets[name].kind == "supply":
            both = " and ".join(units.show(each.value, "V") for each in (self.nets[name], net))
            raise setting.error(
                f"two drivers on one net: {name} is given {both}; set its voltage in [nets.{name}]"
            )
        return net

    def connect(self, chip: Chip, pins: Setting | None) -> Chip:
        kinds, mapped = _kinds(chip), self.mapping(chip, pins)
        for pin, (name, setting) in mapped.items():
            kind, old = kinds[pin], self.nets.get(name)
            if kind == "input" and old and old.tie:
                continue
            if old and old.kind != kind:
                cause = f"two drivers on one net: {name} has {_DRIVERS.get(old.kind, old.tie)} and {_DRIVERS[kind]}"
                if "supply" in (kind, old.kind):
                    cause += "; to feed an input from a supply, give it a net that `follows` the supply"
                raise setting.error(cause)
            if kind == "supply":
                self.nets[name] = self.supply(chip, pin, name, setting)
            elif kind == "flag":
                self.nets[name] = Net(name, kind)
            else:
                own = chip.sheet.pins[pin].pull == "chip" or (old is not None and old.pull == "chip")
                self.nets[name] = Net(name, kind, pull="chip" if own else "down")
        return chip._replace(pins={pin: name for pin, (name, _) in mapped.items()})

    def follower(self, net: Net, table: dict[str, Setting]) -> Net:
        sources = [name for name, other in self.nets.items() if other.kind in ("input", "supply")]
        source = table["follows"].word("net", [name for name in sources if name != net.name])
        if self.table(source).keys() & {"follows", "tie"}:
            raise table["follows"].error(
                f"{source} is itself wired; follow a supply or one of the host's nets"
            )
        if ("r" in table) != ("c" in table):
            raise table["follows"].error("an RC filter needs both r and c")
        lag = table["r"].read(_OHMS.parse) * table["c"].read(_FARADS.parse) if "r" in table else 0
        if lag > 1000:
            raise table["c"].error("the filter's time constant is past the limit of 1000 s")
        return net._replace(kind="wired", follows=source, lag=round(lag * 1e9))

    def finish(self, net: Net, entry: Setting) -> Net:
        table = self.table(net.name)
        drivers = [key for key in ("voltage", "tie", "follows") if key in table]
        fits = {"input": ("tie", "follows"), "supply": ("voltage",)}.get(net.kind, ())
        if len(drivers) > 1 or not set(drivers) <= set(fits):
            named = drivers if len(drivers) > 1 else [_DRIVERS.get(net.kind, "a tie"), *drivers]
            raise entry.error(f"two drivers on one net: {' and '.join(named)}")
        for key in table.keys() & {"r", "c"} if "follows" not in table else ():
            raise table[key].error("r and c belong to a net that `follows` another")
        if "pull" in table:
            pull = table["pull"].word(
                "pull", {"input": ["down", "up", "none"], "flag": ["up"]}.get(net.kind, [])
            )
            net = net._replace(pull=net.pull if pull == "none" and net.pull == "chip" else pull)
        if "tie" in table:
            return net._replace(kind="wired", tie=table["tie"].word("tie", _TIES))
        return self.follower(net, table) if "follows" in table else net


def wire(
    chips: list[tuple[Chip, Setting | None]],
    declared: Setting | None,
    options: dict[str, Setting],
    where: Setting,
) -> tuple[tuple[Chip, ...], dict[str, Net]]:
    """The chips with their pins' nets, and those nets. `declared` is the file's table of nets."""
    board = _Board(declared, options, where)
    wired = tuple(board.connect(chip, pins) for chip, pins in chips)
    followed = {str(board.table(key).get("follows", where).value).lower() for key in board.declared}
    for key, (name, entry) in board.declared.items():
        if name not in board.nets:
            if key not in followed or key in _RESERVED:
                raise entry.error(unknown("net, on no pin:", name, board.nets))
            voltage = board.table(name).get("voltage")
            entry._replace(value=name).name()
            board.nets[name] = (
                Net(name, "supply", voltage.read(_VOLTS.parse))
                if voltage
                else Net(name, "input", pull="down")
            )
    for name, entry in board.declared.values():
        board.nets[name] = board.finish(board.nets[name], entry)
    for chip in wired:
        if "vreg" not in chip.values and any(board.nets[net].tie == "VREG" for net in chip.pins.values()):
            raise where.error(f"{chip.sheet.part} has no VREG to tie a pin to; let its net follow the supply")
    board.nets[AMBIENT] = Net(AMBIENT, "temperature", wired[0].values["ambient"])
    return wired, board.nets
