/* The test's calls: readings, expectations and faults. */
#include <stdio.h>
#include <string.h>

#include "client/timeline.h"
#include "client/wire.h"
#include "host/core.h"
#include "host/life.h"
#include "host/ranges.h"

#undef ledtwin_expect
#undef ledtwin_expect_clean
#undef ledtwin_claim

/* ledtwin.h lists the place of each expectation in this section. */
#ifdef __ELF__
extern const char __start_ledtwin_checks[] __attribute__((weak)), __stop_ledtwin_checks[] __attribute__((weak));
#else
static const char *const __start_ledtwin_checks, *const __stop_ledtwin_checks;
#endif

static int is_first_time_at(const char *place) { return ledtwin_is_new(ledtwin_hash(2, place, place + strlen(place))); }

const char *ledtwin_checks_at(const char *place, const char *argument) {
    ledtwin_enter();
    is_first_time_at(place);
    return argument;
}

void ledtwin_expect_clean_at(const char *place) {
    ledtwin_checks_at(place, NULL);
    ledtwin_expect_clean();
}

void ledtwin_review_expectations(void) {
    const char *end = __stop_ledtwin_checks;
    for (const char *place = __start_ledtwin_checks; place < end && under_exec(); place += strlen(place) + 1)
        if (*place && is_first_time_at(place)) ledtwin_tell("unreached", place);
}

static void catch_board_up(void) {
    ledtwin_enter();
    if (under_exec())
        ledtwin_close_batch(); /* it takes the journal's edges before each frame */
    else
        ledtwin_send_batch();
    ledtwin_notice_time();
}

static double take_real(void) {
    uint64_t bits = ledtwin_take_number(8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

double ledtwin_reading(const char *name) {
    catch_board_up();
    int tag = ledtwin_ask(name);
    if (tag > REAL) ledtwin_fail("%s is no number; use ledtwin_reading_text", name);
    return tag == REAL ? take_real() : (double)(int64_t)ledtwin_take_number(8);
}

const char *ledtwin_reading_text(const char *name, char *text, size_t size) {
    char whole[1100] = ""; /* room for a set of 256 members */
    catch_board_up();
    int tag = ledtwin_ask(name);
    if (tag == INTEGER) snprintf(whole, sizeof whole, "%lld", (long long)ledtwin_take_number(8));
    if (tag == REAL) snprintf(whole, sizeof whole, "%.12g", take_real());
    if (tag == WORD) ledtwin_take_text((size_t)ledtwin_take_number(2), whole, sizeof whole);
    for (uint64_t left = tag == MEMBERS ? ledtwin_take_number(2) : 0; left; left--) {
        size_t used = strlen(whole);
        snprintf(whole + used, sizeof whole - used, used ? ",%d" : "%d", (int)ledtwin_take_number(1));
    }
    if (strlen(whole) >= size) ledtwin_fail("%s needs room for %zu bytes, not %zu", name, strlen(whole) + 1, size);
    return strcpy(text, whole);
}

static void put_trimmed(const char *text, size_t size) {
    for (; size && *text == ' '; size--) text++;
    while (size && text[size - 1] == ' ') size--;
    ledtwin_put_text(text, size);
}

void ledtwin_expect(const char *name, const char *value) {
    const char *sign = strstr(value, "+-") ? strstr(value, "+-") : strstr(value, "\xC2\xB1");
    const char *end = sign ? sign : value + strlen(value), *relation = value + strspn(value, " ");
    const char *number = relation + strspn(relation, "<>=");
    catch_board_up();
    ledtwin_begin_frame(EXPECT);
    ledtwin_put_name(name);
    ledtwin_put_text(number > relation ? relation : "=", number > relation ? (size_t)(number - relation) : 1);
    put_trimmed(number, (size_t)(end - number));
    put_trimmed(sign ? sign + 2 : "", sign ? strlen(sign + 2) : 0);
    ledtwin_exchange(DONE);
}

static void command(int kind) {
    catch_board_up();
    ledtwin_begin_frame(kind);
}

void ledtwin_expect_clean(void) {
    command(EXPECT_CLEAN);
    ledtwin_exchange(DONE);
}

void ledtwin_set(const char *net, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    command(SET);
    ledtwin_put_name(net);
    ledtwin_put_number(bits, 8);
    ledtwin_put_name("");
    ledtwin_exchange(DONE);
}

void ledtwin_fault(const char *kind, const char *target, unsigned leds) {
    command(FAULT);
    ledtwin_put_name(kind);
    ledtwin_put_name(target);
    ledtwin_put_number(leds < 0xFFFF ? leds : 0xFFFF, 2);
    ledtwin_exchange(DONE);
}

void ledtwin_repair(const char *target) {
    command(REPAIR);
    ledtwin_put_name(target);
    ledtwin_exchange(DONE);
}

void ledtwin_mark(void) {
    command(MARK);
    ledtwin_exchange(DONE);
}

void ledtwin_claim(const char *rule) {
    command(CLAIM);
    ledtwin_put_name(rule);
    ledtwin_put_number(0, 1);
    ledtwin_put_number(UINT64_MAX, 8); /* at any time */
    ledtwin_put_number(UINT64_MAX, 8); /* any number of times */
    ledtwin_exchange(DONE);
}

void ledtwin_allow(const char *rule) {
    command(ALLOW);
    ledtwin_put_name(rule);
    ledtwin_exchange(DONE);
}
