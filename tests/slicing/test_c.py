"""Slicing of C and C++. Most programs here build only once they are sliced, and then exit with a known number."""

import shutil
import subprocess
from functools import partial

import pytest
from support import need

from ledtwin.clients.hosts.mcu.uno import sketch
from ledtwin.clients.project.entry_code import RENAMES
from ledtwin.clients.project.slicing.c_program import Source, slice_program
from ledtwin.clients.sdk.build import includes
from ledtwin.protocol.errors import InputError

pytestmark = pytest.mark.slow
COMPILERS = {".c": "gcc", ".cpp": "g++"}


def sliced(folder, files, call, compiler=None, flags=(), **options):
    """The first file is a source, and so is each other that is no header."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    paths = [folder / name for name in files if not name.endswith(".h")]
    commands = [(need(compiler or COMPILERS[path.suffix]), *flags) for path in paths]
    entries = [f"int main(void) {{ return {call}; }}", *[""] * len(paths)]
    sources = [Source(*each, "", entry) for *each, entry in zip(paths, commands, entries, strict=False)]
    (folder / "build").mkdir(exist_ok=True)
    return slice_program(sources, folder / "build", **options), commands


def built(folder, result, commands):
    """The compilers' errors, or else the program's exit status."""
    for path, command in zip(result.files, commands, strict=True):
        done = subprocess.run([*command, "-c", path, "-o", f"{path}.o"], capture_output=True, text=True)
        if done.returncode:
            return done.stderr
    subprocess.run([need("g++"), *(f"{path}.o" for path in result.files), "-o", folder / "run"], check=True)
    return subprocess.run(folder / "run").returncode


def outcome(folder, files, call, **options):
    return built(folder, *sliced(folder, files, call, **options))


C = r"""
#include <stdint.h>
#include "absent.h"
#include "../up/absent too.h"
DECLARE_FONT(large)
static const char *text = "{ ; \" }", letter = '}';
DECLARE_IMAGE(logo);
typedef absent_t window_t;
typedef struct { absent_t *screen; window_t window; int level; } state_t;
enum speed { SLOW = 1, FAST };
struct node { struct node *next; int (*step)(int); };
static absent_t value = ABSENT_START;
static int twice(int value) { return 2 * value; }
static struct node first = {0, twice};
void ABSENT_ATTRIBUTE draw(absent_t *screen) {
#error of no concern
    absent_call(screen, this is no C);
}
static state_t state = {.screen = 0, 0, 4};
static int started;
__attribute__((constructor)) static void start(void) { started = 1; }
int old_main(void) { return absent_main(); }
static uint8_t __attribute__((noinline))
light(void) { return ({ int value = first.step(state.level); value + FAST + started; }); }
"""

CPP = r"""
#include <Absent.h>
#include <functional>
using namespace absent;
namespace radio { int init() { return Radio.begin(); } }
namespace board::light { inline int init() { return 1'0; } }
extern "C" { static auto page = R"x(<p>};)"
#title { }
</p>)x"; }
template <class T, int N = 2> T scaled(T value) { return value * N; }
struct Touch { Touch() { Wire.begin(); } };
struct Base { virtual ~Base() {} virtual int step() = 0; virtual void draw(Canvas &) = 0; };
class Screen : public Base {
  public:
    Screen() : canvas(ABSENT_WIDTH), level{3}, spare(0) {}
    ~Screen() { canvas.release(); }
    explicit Screen(Canvas &canvas);
    void draw(Canvas &canvas) override { canvas.fill(); }
    int step() override;
    int set(Event *event) { return event->level; }
    int set(int more) { return level += more; }
    operator int() const { return level; }
    static int count;
  private:
    Canvas canvas;
    Touch touch;
    int level, spare;
};
int Screen::count = 100;
Screen::Screen(Canvas &canvas) {}
int Screen::step() { return set(Screen::count); }
int operator+(Screen &screen, Base &) { return int(screen); }
struct Other { int step() { return absent(); } };
static Screen screen;
static Canvas canvas(320, 240);
int light() {
    Base &base = screen;
    std::function<int()> canvas = [&] { return base.step(); };
    canvas();
    return scaled(board::light::init()) + (screen + base);
}
"""


@pytest.mark.parametrize(
    ("name", "text", "compiler", "result"),
    [
        ("a.c", C, "gcc", 11),
        ("a.c", C, "clang", 11),
        ("a.cpp", CPP, "g++", 123),
        ("a.cpp", CPP, "clang++", 123),
    ],
    ids=["gcc", "clang", "g++", "clang++"],
)
def test_what_is_not_reached_need_not_compile(tmp_path, name, text, compiler, result):
    program, commands = sliced(tmp_path, {name: text}, "light()", compiler, ["-std=c++17"] * (name != "a.c"))
    assert (built(tmp_path, program, commands), program.doubts) == (result, [])
    assert program.missing == (["absent.h", "../up/absent too.h"] if name == "a.c" else ["Absent.h"])


def test_a_targets_compiler_takes_the_result(tmp_path):
    text = '#include <avr/io.h>\n#include "lcd.h"\nlcd_t lcd;\nint light(void) { return PORTB |= 1; }'
    program, (command,) = sliced(tmp_path, {"a.c": text}, "light()", "avr-gcc", ["-mmcu=atmega328p"])
    subprocess.run([*command, *program.files, "-o", tmp_path / "a.elf"], check=True)


def test_a_call_is_followed_into_another_source_but_not_to_its_private_namesake(tmp_path):
    files = {
        "a.cpp": '#include "b.h"\nstatic int half() { return 20; }\nint light() { return half() + Lamp().get(); }',
        "b.h": "struct Lamp { Lamp(); virtual void draw(Canvas *); virtual int get(); int level; };",
        "b.cpp": """#include "b.h"
            static int half() { return absent(); }
            extern "C" int from_c(void);
            Lamp::Lamp() : level(from_c()) {}
            void Lamp::draw(Canvas *) {}
            int Lamp::get() { return level; }""",
        "c.c": "absent_t unused; int from_c(void) { return 2; }",
    }
    assert outcome(tmp_path, files, "light()") == 22


@pytest.mark.parametrize(
    "text",
    [
        "Tft tft; void init() { absent(); } struct A { int tft = 7; int init() { return tft; } int go(); };"
        "int A::go() { return init(); } int light() { return A().go(); }",
        "namespace n { enum E { X = 7 }; int f(E e) { return e; } } int light() { return f(n::X); }",
        "struct A { int v; A() : v(7) {} }; int take(const A &a) { return a.v; } int light() { return take({}); }",
        "int c; void end(int *) { c = 7; } int light() { { int x __attribute__((cleanup(end))); } return c; }",
        "int K = 1; namespace n { int K = 7; struct A { int go(); }; } int n::A::go() { return K; }"
        "int light() { return n::A().go(); }",
        "int f(long) { return 1; } namespace n { enum E { X }; int f(E) { return 7; } }"
        "int light() { return f(n::X); }",
        "struct A { friend int get(A) { return 7; } }; int light() { return get(A()); }",
        "int top() { return 7; } struct A { int top() { return ::top(); } }; int light() { return A().top(); }",
        "namespace v { int f() { return 7; } } namespace n { using namespace v; } int light() { return n::f(); }",
        "int c; struct A { ~A() { c = 7; } }; int light() { (new A)->~A(); return c; }",
        "int c; [[gnu::constructor]] static void start() { c = 7; } int light() { return c; }",
        "struct A {}; template <class T> int operator|(T, T) { return 7; } int light() { return A() | A(); }",
        "int c; void *operator new(unsigned long) { c = 7; return &c; } int light() { new char; return c; }",
        "struct A { char row[WIDTH]; int tall = HEIGHT; int go() { return 7; } } a; int light() { return a.go(); }",
    ],
    ids=[
        "a member hides a global",
        "an argument's namespace",
        "a reference to a new object",
        "an attribute",
        "a method defined outside its namespace",
        "a better overload in an argument's namespace",
        "a friend",
        "the outermost namespace",
        "a namespace that uses another",
        "a destructor by its name",
        "an attribute in brackets",
        "an operator for any type",
        "operator new",
        "fields that need absent macros",
    ],
)
def test_names_are_found_as_the_compiler_finds_them(tmp_path, text):
    assert outcome(tmp_path, {"a.cpp": text}, "light()") == 7


@pytest.mark.parametrize("weak", ["__attribute__((weak))", "#pragma weak top\n"])
def test_a_weak_definition_gives_way_to_another_sources(tmp_path, weak):
    files = {
        "a.c": f"{weak} int top(void) {{ return 1; }} int light(void) {{ return top(); }}",
        "b.c": "int top(void) { return 7; }",
    }
    assert outcome(tmp_path, files, "light()") == 7


def test_an_object_that_nothing_names_is_kept_if_it_bears_on_the_light_and_can_be_built(tmp_path):
    text = """int top; int light() { return top; }
        struct Adds { Adds(int more) { top += more; } }; Adds one(1);
        static bool is_done = [] { return top += 2; }();
        void pinMode(int) { top += 4; }
        struct Power { Power() { pinMode(4); } } power;
        struct Menu { Menu() { top = tft.width(); } } menu;
        struct Knob { Knob(int *); } knob(&top);
        struct Radio { Radio() { __builtin_trap(); } } radio;"""
    assert outcome(tmp_path, {"a.cpp": text}, "light()") == 7


def test_a_method_of_the_platforms_object_keeps_none_of_the_users(tmp_path):
    files = {
        "a.cpp": """#include <port.h>
            struct Lamp { int half() { return 1; } } lamp;
            struct Lcd {
                Uart log;
                int begin() { return tft.begin(); }
                int light() { return Port.begin() + log.begin() + [l = lamp]() mutable { return l.half(); }(); }
            };""",
        "sdk/port.h": "struct Uart { int l; int begin() { return 3; } }; static Uart Port;",
    }
    assert outcome(tmp_path, files, "Lcd().light()", flags=["-isystem", str(tmp_path / "sdk")]) == 7


def test_an_absent_file_within_kept_code_ends_the_run(tmp_path):
    text = 'int curve[] = {\n#include "curve.inc"\n};\nint logo[] = {\n#include "logo.inc"\n};\nint top = 7;'
    assert outcome(tmp_path, {"a.c": text}, "top") == 7
    with pytest.raises(InputError, match=r"a\.c:1: .* includes curve\.inc, which was not found"):
        sliced(tmp_path, {"a.c": text}, "sizeof curve")


def test_a_destructor_is_kept_wherever_it_can_run(tmp_path):
    text = """#include <memory>
        static int count;
        struct Mask { ~Mask() { count += 1; } };
        struct Held { Held() { count += 4; } };
        struct Guard : Mask { Held unnamed; };
        struct Base { virtual ~Base() {} };
        struct Lamp : Base { ~Lamp() { count += 10; } };
        int local() { { Guard guard; } Mask(); return count; }
        int deleted() { Base *lamp = new Lamp; delete lamp; return count; }
        int owned() { std::unique_ptr<Base>(new Lamp); return count; }"""
    assert [outcome(tmp_path, {"a.cpp": text}, f"{name}()") for name in ("local", "deleted", "owned")] == [
        6,
        10,
        10,
    ]


def test_a_reached_name_is_never_made_up_and_keeps_its_line(tmp_path):
    text = '#include "pins.h"\nvoid other(void) {\n\n    absent();\n}\nint light(void) {\n    return PIN;\n}'
    assert "a.c:7:12: error:" in (errors := outcome(tmp_path, {"a.c": text}, "light()")) and "PIN" in errors


def test_handlers_are_kept_by_their_pattern(tmp_path):
    text = "int TIM2_IRQHandler(void) { return 1; }\nint light(void) { return 0; }"
    for keep, is_kept in (("", False), (r"\w+_IRQHandler", True)):
        program, _ = sliced(tmp_path, {"a.c": text}, "light()", keep=keep)
        assert ("IRQHandler" in program.files[0].read_text()) == is_kept


def test_what_the_platform_calls_is_kept(tmp_path):
    text = """void yield() { digitalWrite(5, HIGH); }
        void loop() { absent(); }
        struct Log : Print { size_t write(uint8_t) { return 77; } void absent(Absent) {} } out;"""
    program, _ = sliced(tmp_path, {"a.cpp": text}, "out.print(1)", flags=includes("arduino"))
    own = program.files[0].read_text().rpartition("/a.cpp")[2]
    assert "digitalWrite" in own and "77" in own and "absent" not in own


@pytest.mark.parametrize(
    ("event", "is_kept"),
    [
        ("void __vector_3(void) { knob_turn(); }", False),
        ("__attribute__((constructor)) void start(void) { ledtwin_add(radio); }", False),
        ("void __vector_3(void) { level = knob_read(); }", True),
        ("void __vector_3(void) { gpio_put(5, knob_read()); }", True),
        ("int ticks; void __vector_3(void) { ticks++; }", True),
        ("void HAL_Delay(int ms) { os_sleep(ms); }", True),
    ],
)
def test_what_runs_by_itself_need_not_build_if_it_shares_nothing_with_the_light(tmp_path, event, is_kept):
    program, _ = sliced(tmp_path, {"a.c": f"int level;\n{event}"}, "level", keep="__vector_3|HAL_Delay")
    assert (event in program.files[0].read_text(), program.left_out) == (
        is_kept,
        [] if is_kept else ["a.c:2"],
    )


def test_a_programs_start_is_dropped_though_the_platform_declares_it(tmp_path):
    text = f'{RENAMES}#include "esp_system.h"\nvoid app_main(void) {{ absent(); }}'
    program, _ = sliced(tmp_path, {"a.c": text}, "0", flags=includes("esp-idf"))
    assert "absent()" not in program.files[0].read_text()


LIGHT = "int light(void) { return PIN; }"
ABSENT = '#include "config.h"\n'


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (f"{ABSENT}#ifndef PIN\n#define PIN 1\n#endif\n{LIGHT}", 2),
        (f"{ABSENT}#if REV > 1\n#define PIN 4\n#else\n#define PIN 5\n#endif\n{LIGHT}", 2),
        (f"{ABSENT}int light(void) {{\n#ifdef MASKED\nmask();\n#endif\nreturn 0; }}", 3),
        (
            f"{ABSENT}#ifdef NEW\nint light(void) {{ return 1; }}\n#else\nint light(void) {{ return 2; }}\n#endif",
            2,
        ),
        (
            f"{ABSENT}#ifdef A\n#define B\n#endif\nint light(void) {{\n#ifdef B\nmask();\n#endif\nreturn 0; }}",
            6,
        ),
        (f'{ABSENT}#ifdef NEW\n#include "new.h"\n#else\n#include "pins.h"\n#endif\n{LIGHT}', 2),
        (f"{ABSENT}#define IS_ENABLED(x) 0\nint light(void) {{\nreturn IS_ENABLED(CONFIG_FAST); }}", 4),
        (f"{ABSENT}#ifndef ON_HIGH\n#define ON_HIGH 1\n#define A\n#endif\n#define PIN ON_HIGH\n{LIGHT}", 2),
        (f"{ABSENT}#define PIN 5\n{LIGHT}\n#ifdef SOFT\nISR(TIMER2_OVF_vect) {{ light(); }}\n#endif", 4),
        (f"{ABSENT}#define PIN 5\n{LIGHT}\n#ifdef FINE\nint light(float level) {{ return 0; }}\n#endif", 4),
        # No doubt: the header comes later, the macro is known, or the group bears on nothing that is kept.
        (f"#ifndef PIN\n#define PIN 1\n#endif\n{ABSENT}{LIGHT}", None),
        (f"#define REV 1\n{ABSENT}#if REV > 1\n#define PIN 4\n#else\n#define PIN 5\n#endif\n{LIGHT}", None),
        (f'{ABSENT}#include "pins.h"\nvoid draw(void) {{\n#ifdef WIDE\nwide();\n#endif\n}}\n{LIGHT}', None),
        (f"{ABSENT}#define PIN 5\n{LIGHT}\n#ifdef GPS\nISR(USART_RX_vect) {{ parse(); }}\n#endif", None),
        (f"#include <WiFi.h>\n#ifndef PIN\n#define PIN 1\n#endif\n{LIGHT}", None),
        (f'#include "lvgl.h"\n#if CONFIG_NEW\n#define PIN 4\n#else\n#define PIN 5\n#endif\n{LIGHT}', None),
        (f"{ABSENT}#ifndef NO_LIGHT\n#define PIN 5\n{LIGHT}\n#endif", None),
        (f"{ABSENT}int light(void) {{\n#if 0\nold();\n#ifdef A\na();\n#endif\n#endif\nreturn 0; }}", None),
        (f"{ABSENT}#ifndef SCREEN\n#error choose a screen\n#endif\n#define PIN 5\n{LIGHT}", None),
    ],
)
def test_an_absent_header_is_a_doubt_only_where_it_could_change_what_is_kept(tmp_path, text, line):
    header = "#ifndef PINS_H\n#define PINS_H\n#define PIN 5\n#endif\n"
    program, _ = sliced(tmp_path, {"a.c": text, "pins.h": header}, "light()")
    assert [doubt.split(",")[0] for doubt in program.doubts] == ([f"At a.c:{line}"] if line else [])
    assert all("config.h" in doubt for doubt in program.doubts)


def test_a_macro_that_only_an_entry_point_uses_is_in_doubt_too(tmp_path):
    text = f"{ABSENT}#ifndef PIN\n#define PIN 1\n#endif"
    assert (
        len(
            sliced(tmp_path, {"a.c": text}, '0; }\n#line 1 "<driver.set>"\nint set(void) { return PIN')[
                0
            ].doubts
        )
        == 1
    )


@pytest.mark.parametrize(("absent", "doubts"), [("usb.h", 0), ("my_config.h", 1)])
def test_a_librarys_defaults_depend_only_on_an_absent_header_of_settings(tmp_path, absent, doubts):
    files = {
        "a.c": f'#include "{absent}"\n#include "sdk/src/pwm/pwm.h"\nint light(void) {{ return PIN + TOP; }}',
        "sdk/src/pwm/pwm.h": "#ifndef PIN\n#define PIN 1\n#endif\n#ifndef TOP\n#define TOP 9\n#endif\n",
    }
    assert len(sliced(tmp_path, files, "light()")[0].doubts) == doubts


@pytest.mark.parametrize(("macro", "doubts"), [("HAS_PSRAM", 1), ("OTHER", 0)])
def test_an_error_for_want_of_a_macro_is_a_doubt_only_if_kept_code_tests_it(tmp_path, macro, doubts):
    text = f"#ifdef {macro}\n#define PIN 4\n#else\n#define PIN 5\n#endif\n#ifndef HAS_PSRAM\n#error\n#endif\n"
    program, commands = sliced(tmp_path, {"a.c": text + LIGHT}, "light()")
    assert (built(tmp_path, program, commands), len(program.doubts)) == (5, doubts)


def test_a_sketch_gets_its_prototypes_in_spite_of_such_an_error(tmp_path):
    tab, joined = tmp_path / "a.ino", tmp_path / "a.ino.cpp"
    tab.write_text(
        f"{ABSENT}#if WIDTH != 320\n#error\n#endif\nint light() {{ return top(); }}\nint top() {{}}"
    )
    sketch.joined_with_prototypes([tab], joined, partial(sketch.preprocessed, [need("g++")]))
    assert "int top(); int light()" in joined.read_text()


def test_an_error_that_no_absent_header_explains_ends_the_run(tmp_path):
    with pytest.raises(InputError, match="too new"):
        sliced(tmp_path, {"a.c": f"{ABSENT}#if __GNUC__ > 3\n#error too new\n#endif"}, "0")


def test_a_header_that_appears_is_used_and_none_is_made_outside_the_folder(tmp_path):
    files = {"a.c": f"{ABSENT}{LIGHT}"}
    assert "PIN" in outcome(tmp_path, files, "light()")
    assert outcome(tmp_path, files | {"config.h": "#define PIN 9"}, "light()") == 9
    shutil.rmtree(tmp_path / "build")
    with pytest.raises(InputError, match=r"far\.h"):
        sliced(tmp_path, {"a.c": f'#include "{"../" * 10}far.h"'}, "0")
    assert not list(tmp_path.rglob("far.h"))


def test_writes_of_pins_are_marked_by_their_line(tmp_path):
    text = """static unsigned char marks[2]; unsigned char *reached = marks;
        static void gpio_put(int pin, int level) {}
        static int light(int level) {
            if (level) gpio_put(5, 1);
            else gpio_put(5, 0);
            return 10 * reached[0] + reached[1];
        }
        void blink(void) { gpio_put(6, 1); }"""
    program, commands = sliced(tmp_path, {"a.c": text}, "light(0)", mark="reached")
    assert built(tmp_path, program, commands) == 1
    assert program.writes == [f"{tmp_path}/a.c:4", f"{tmp_path}/a.c:5"]
    assert program.unreached == [f"{tmp_path}/a.c:8 blink"]
