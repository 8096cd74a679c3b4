/* The pins of the timers' outputs. */
#include <stdio.h>
#include <string.h>

#include "functions.h"
#include "ports.h"

/* The pins of channels 1 to 4 and then of their complements, when the timer has this setting. */
struct row {
    int timer;
    uint32_t setting;
    const char *pins[OUTPUTS];
};

/* An F2, F4 or F7, where the setting is the pin's alternate function. Others mostly have these pins under other numbers. */
static const struct row by_function[] = {
    {1, 1, {"A8 E9 ", "A9 E11 ", "A10 E13 ", "A11 E14 ", "A7 B13 E8 ", "B0 B14 E10 ", "B1 B15 E12 "}},
    {2, 1, {"A0 A5 A15 ", "A1 B3 ", "A2 B10 ", "A3 B11 "}},
    {3, 2, {"A6 B4 C6 ", "A7 B5 C7 ", "B0 C8 ", "B1 C9 "}},
    {4, 2, {"B6 D12 ", "B7 D13 ", "B8 D14 ", "B9 D15 "}},
    {5, 2, {"A0 H10 ", "A1 H11 ", "A2 H12 ", "A3 I0 "}},
    {8, 3, {"C6 I5 ", "C7 I6 ", "C8 I7 ", "C9 I2 ", "A5 A7 H13 ", "B0 B14 H14 ", "B1 B15 H15 "}},
    {9, 3, {"A2 E5 ", "A3 E6 "}},
    {10, 3, {"B8 F6 "}},
    {11, 3, {"B9 F7 "}},
    {12, 9, {"B14 H6 ", "B15 H9 "}},
    {13, 9, {"A6 F8 "}},
    {14, 9, {"A7 F9 "}},
    {0},
};

/* An F1, where it is the timer's field of AFIO->MAPR. */
static const struct row by_remap[] = {
    {1, 0, {"A8 ", "A9 ", "A10 ", "A11 ", "B13 ", "B14 ", "B15 "}},
    {1, 1, {"A8 ", "A9 ", "A10 ", "A11 ", "A7 ", "B0 ", "B1 "}},
    {1, 3, {"E9 ", "E11 ", "E13 ", "E14 ", "E8 ", "E10 ", "E12 "}},
    {2, 0, {"A0 ", "A1 ", "A2 ", "A3 "}},
    {2, 1, {"A15 ", "B3 ", "A2 ", "A3 "}},
    {2, 2, {"A0 ", "A1 ", "B10 ", "B11 "}},
    {2, 3, {"A15 ", "B3 ", "B10 ", "B11 "}},
    {3, 0, {"A6 ", "A7 ", "B0 ", "B1 "}},
    {3, 2, {"B4 ", "B5 ", "B0 ", "B1 "}},
    {3, 3, {"C6 ", "C7 ", "C8 ", "C9 "}},
    {4, 0, {"B6 ", "B7 ", "B8 ", "B9 "}},
    {4, 1, {"D12 ", "D13 ", "D14 ", "D15 "}},
    {0},
};

int ledtwin_pins_are_known(int number) { return ledtwin_stm32_is("F2 F4 F7") || (ledtwin_stm32_is("F1") && number <= 4); }

static int is_in_force(const struct row *row, int port, int pin) {
    if (ledtwin_stm32_is("F1")) return row->setting == (field(AFIO->mapr[0], 2 + row->timer, 2) & (row->timer == 4 ? 1 : 3));
    return !ledtwin_stm32_is("F2 F4 F7") || row->setting == ledtwin_pin_settings(port, pin).function;
}

int ledtwin_find_outputs(int port, int pin, void (*found)(int number, int output, int port, int pin)) {
    int count = 0;
    char name[32];
    snprintf(name, sizeof name, "%c%d ", 'A' + port, pin);
    for (const struct row *row = ledtwin_stm32_is("F1") ? by_remap : by_function; row->timer; row++) {
        for (int output = 0; output < OUTPUTS && is_in_force(row, port, pin); output++) {
            if (!row->pins[output] || !strstr(row->pins[output], name)) continue;
            found(row->timer, output, port, pin);
            count++;
        }
    }
    return count;
}
