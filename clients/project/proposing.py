"""Guesses a project file's platform, entry points and pins from a driver's source, for `ledtwin init`."""

import ast
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients import files

SUFFIXES = (".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".ino", ".py")
_LARGEST = 1 << 22
_ARDUINO = r"\b(pinMode|digitalWrite|analogWrite)\b"
# The first that matches the text is taken.
_PLATFORMS = {
    "linux": r"#\s*include\s*<linux/",
    "zephyr": r"#\s*include\s*<zephyr",
    "esp32-arduino": rf"\bledc(Write|Setup|Attach)|(?s:\A(?=.*{_ARDUINO}).*\b(ESP32|esp_\w+|WiFi)\b)",
    "esp-idf": r'#\s*include\s*["<](driver/|esp_|freertos/)',
    "stm32": r"\b_*HAL_(GPIO|TIM)_",
    "rp2040": r'#\s*include\s*["<](pico|hardware)/',
    "uno": rf"{_ARDUINO}|#\s*include\s*<avr/",
}
# For each key: the words of a fitting name, the likeliest first, and how many arguments it takes.
_ENTRIES = {
    "init": (("init", "initialize", "begin", "setup", "start", "configure"), 0),
    "set": (("brightness", "level", "set", "duty", "dim", "step"), 1),
    "off": (("off", "disable", "blank"), 0),
    "on": (("on", "enable", "unblank"), 0),
    "suspend": (("suspend", "sleep"), 0),
    "resume": (("resume", "wake", "wakeup"), 0),
    "poll": (("poll", "tick", "process"), 0),
}
_LIGHT = {"light", "backlight", "bl", "brightness", "led", "lamp"}
# Other names that drivers give to each net's pin.
_PIN_WORDS = {
    "EN": {"enable", *_LIGHT},
    "PWMDRV": {"dim", "pwm", *_LIGHT},
    "PWMPOW": {"power", "enable", "en"},
}
_FUNCTION = re.compile(
    r"^[ \t]*(?:[\w:<>*&]+[ \t*&\n]+)+?(?:(\w+)::)?(\w+)\s*\(([^(){};]*)\)\s*(?:const\s*)?\{", re.M
)
_CONSTANT = re.compile(r"(?:#\s*define\s+(\w+)\s+\(?|\b(\w+)\s*=\s*(?:const\()?)(?:GPIO_NUM_)?([0-9]{1,2})\b")
# Linux, Zephyr and our own C client ask for a pin by its name.
_NAMED = re.compile(
    r'(?:gpiod_get\w*\([^,;]+,|pwm_get\([^,;]+,|ledtwin_pin_named\()\s*"(?:\w+,)?([\w-]+)"|\b(\w+)_gpios\b'
)


class Function(NamedTuple):
    """`owner` is its class, if it has one."""

    name: str
    parameters: list[str]
    owner: str = ""


def _words(name: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)}


def _functions(source: Path, text: str) -> Iterator[Function]:
    """A guess is all that is wanted, so a pattern will do for C. The user's own build has the last word."""
    if source.suffix != ".py":
        for owner, name, parameters in _FUNCTION.findall(text):
            yield Function(
                name, [each for each in parameters.split(",") if each.strip() not in ("", "void")], owner
            )
        return
    try:
        tree = ast.parse(text)
    except (SyntaxError, RecursionError):
        return
    for node in tree.body:
        owner = node.name if isinstance(node, ast.ClassDef) else ""
        for each in node.body if isinstance(node, ast.ClassDef) else [node]:
            if isinstance(each, ast.FunctionDef) and not each.name.startswith("__"):
                yield Function(each.name, [argument.arg for argument in each.args.args[bool(owner) :]], owner)


def _likeliest(key: str, functions: Sequence[Function]) -> Function | None:
    words, count = _ENTRIES[key]
    fitting = [each for each in functions if len(each.parameters) == count and _words(each.name) & set(words)]

    def rank(function: Function) -> tuple[bool, int]:
        own = _words(function.name)
        return not (own | _words(function.owner)) & _LIGHT, min(
            words.index(word) for word in own & set(words)
        )

    return min(fitting, key=rank, default=None)


def _levels(function: Function | None, steps: int) -> str:
    is_percent = function and any("percent" in each.lower() for each in (function.name, *function.parameters))
    return f"0..{100 if is_percent else steps or 255}"


def _entry_keys(source: Path, text: str, steps: int) -> dict[str, str]:
    functions = list(_functions(source, text))
    setter = _likeliest("set", functions)
    owner = setter.owner if setter else ""
    found = {key: _likeliest(key, [each for each in functions if each.owner == owner]) for key in _ENTRIES}
    keys = {"levels": _levels(setter, steps)}
    if owner:
        keys["declare"] = f"light = {owner}()" if source.suffix == ".py" else f"{owner} light;"
    for key, function in found.items():
        if function and found.get({"on": "off", "resume": "suspend"}.get(key, key)):
            keys[key] = f"{'light.' * bool(owner)}{function.name}({'level' * (key == 'set')})"
    keys.setdefault("set", "your_function(level)")
    return keys | ({"poll_every": "10ms"} if "poll" in keys else {})


def _pin(net: str, text: str, platform: str) -> str:
    numbers = {(macro or name): number for macro, name, number in reversed(_CONSTANT.findall(text))}
    named = ["".join(found) for found in _NAMED.findall(text)]
    for wanted in ({net.lower()}, _PIN_WORDS.get(net, set())):
        if fitting := next((name for name in named if _words(name) & wanted), None):
            return fitting
        for name, number in reversed(numbers.items()):
            if _words(name) & wanted and (_words(name) <= wanted or _words(name) & {"pin", "gpio", "io"}):
                return {"uno": "D", "rp2040": "GP"}.get(platform, "") + str(number)
    return net if platform == "none" else "?"


def proposed(source: Path, nets: Sequence[str], steps: int) -> tuple[dict[str, str], dict[str, str]]:
    """The pin of each net, which is `?` if there is no telling, and the keys of `[driver]` but for `sources`."""
    text = files.read_text(source, _LARGEST)
    platform = next((name for name, sign in _PLATFORMS.items() if re.search(sign, text)), "none")
    platform = "python" if source.suffix == ".py" else platform
    entries = {} if platform == "linux" else _entry_keys(source, text, steps)
    return {net: _pin(net, text, platform) for net in nets}, {"platform": platform} | entries
