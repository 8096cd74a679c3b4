/* The test's calls: readings, expectations and faults. */

static double take_real(void) {
    uint64_t bits = take_number(8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

double ledtwin_reading(const char *name) {
    ledtwin_flush();
    int tag = ask(name);
    if (tag > REAL) ledtwin_fail("%s is no number; use ledtwin_reading_text", name);
    return tag == REAL ? take_real() : (double)(int64_t)take_number(8);
}

const char *ledtwin_reading_text(const char *name, char *text, size_t size) {
    char whole[1100] = ""; /* room for a set of 256 members */
    ledtwin_flush();
    int tag = ask(name);
    if (tag == INTEGER) snprintf(whole, sizeof whole, "%lld", (long long)take_number(8));
    if (tag == REAL) snprintf(whole, sizeof whole, "%.12g", take_real());
    if (tag == WORD) take_text((size_t)take_number(2), whole, sizeof whole);
    for (uint64_t left = tag == MEMBERS ? take_number(2) : 0; left; left--) {
        size_t used = strlen(whole);
        snprintf(whole + used, sizeof whole - used, used ? ",%d" : "%d", (int)take_number(1));
    }
    if (strlen(whole) >= size) ledtwin_fail("%s needs room for %zu bytes, not %zu", name, strlen(whole) + 1, size);
    return strcpy(text, whole);
}

static void put_trimmed(const char *text, size_t size) {
    for (; size && *text == ' '; size--) text++;
    while (size && text[size - 1] == ' ') size--;
    put_part(text, size);
}

void ledtwin_expect(const char *name, const char *value) {
    const char *sign = strstr(value, "+-") ? strstr(value, "+-") : strstr(value, "\xC2\xB1");
    const char *end = sign ? sign : value + strlen(value), *relation = value + strspn(value, " ");
    const char *number = relation + strspn(relation, "<>=");
    ledtwin_flush();
    begin(EXPECT);
    put_name(name);
    put_part(number > relation ? relation : "=", number > relation ? (size_t)(number - relation) : 1);
    put_trimmed(number, (size_t)(end - number));
    put_trimmed(sign ? sign + 2 : "", sign ? strlen(sign + 2) : 0);
    exchange(DONE);
}

static void command(int kind) {
    ledtwin_flush();
    begin(kind);
}

void ledtwin_expect_clean(void) {
    command(EXPECT_CLEAN);
    exchange(DONE);
}

void ledtwin_set(const char *net, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    command(SET);
    put_name(net);
    put_number(bits, 8);
    put_name("");
    exchange(DONE);
}

void ledtwin_fault(const char *kind, const char *target, unsigned leds) {
    command(FAULT);
    put_name(kind);
    put_name(target);
    put_number(leds < 0xFFFF ? leds : 0xFFFF, 2);
    exchange(DONE);
}

void ledtwin_repair(const char *target) {
    command(REPAIR);
    put_name(target);
    exchange(DONE);
}

void ledtwin_mark(void) {
    command(MARK);
    exchange(DONE);
}
