/* LEDTWIN_WAITS names the lengths to take: clients/hosts/journal.py lists its values. */
#include "host/ranges.h"

#include <stdlib.h>
#include <string.h>

#include "client/places.h"
#include "client/wire.h"

enum { MOST_SITES = 64 };
enum way { AS_USUAL, ALL_SHORT, ALL_LONG, MIXED, PART_WAY, ONE_PHASE, CLOCK_AHEAD, WAYS };

static struct {
    int is_known, number;
    int sites_to_count; /* telling them apart takes microseconds, so only so many waits are looked at */
    enum way way;
} asked;

static struct {
    const char *call;
    uint64_t at, deadline;
    struct leeway leeway;
} offer;

static enum way way(void) {
    static const char *const names[WAYS] = {"usual", "short", "long", "mix ", "part ", "phase ", "lead "};
    const char *setting = asked.is_known ? NULL : ledtwin_setting("LEDTWIN_WAITS");
    if (!asked.is_known && ledtwin_setting("LEDTWIN_COUNT_SITES")) asked.sites_to_count = 4000;
    asked.is_known = 1;
    for (int each = 0; each < WAYS && setting; each++) {
        if (strncmp(setting, names[each], strlen(names[each]))) continue;
        asked.way = (enum way)each;
        asked.number = atoi(setting + strlen(names[each]));
    }
    return asked.way;
}

/* Over the runs `mix 0`, `mix 1` and so on, each two sites meet at opposite ends, both ways round. */
enum end ledtwin_end_at(uint64_t site) {
    if (way() == MIXED) return (int)(site >> asked.number / 2 & 1) == asked.number % 2 ? LONG : SHORT;
    return way() == ALL_LONG ? LONG : way() == ALL_SHORT || way() == ONE_PHASE ? SHORT : USUAL;
}

int ledtwin_phase_to_try(void) { return way() == ONE_PHASE ? asked.number : way() == ALL_SHORT ? 0 : -1; }

uint64_t ledtwin_clock_lead(void) { return way() == CLOCK_AHEAD ? (uint64_t)asked.number : 0; }

/* A shift in mid-run would spoil what the program counts from an earlier reading, so it takes a run of its own. */
void ledtwin_offer_lead(uint64_t time, uint64_t hertz) {
    static uint64_t changes;
    if (way() != AS_USUAL || !asked.sites_to_count || changes == core.changes) return;
    changes = core.changes;
    asked.sites_to_count--;
    uint64_t steps = hertz < LEDTWIN_S / LEDTWIN_US ? hertz : LEDTWIN_S / LEDTWIN_MS;
    uint64_t next = ledtwin_scale_up(ledtwin_scale(time, steps, LEDTWIN_S) + 1, LEDTWIN_S, steps);
    if (ledtwin_is_new(~ledtwin_call_chain())) ledtwin_request("lead %llu", (unsigned long long)(next - 1 - time));
}

uint64_t ledtwin_range_site(void) {
    static uint64_t chains[MOST_SITES], count;
    uint64_t chain = ledtwin_call_chain(), site = 0;
    while (site < count && chains[site] != chain) site++;
    if (site == MOST_SITES) return chain >> 58;
    if (site == count) chains[count++] = chain;
    client.journal->wait_sites = count;
    return site;
}

uint64_t ledtwin_choose(const char *call, uint64_t least, uint64_t usual, uint64_t most, struct leeway *leeway) {
    uint64_t span = usual;
    if (least < usual) client.journal->flags |= HAS_SHORT_END;
    if (most > usual) client.journal->flags |= HAS_LONG_END;
    if (least < most) {
        int needs_site = way() == MIXED || (asked.sites_to_count && asked.sites_to_count--);
        enum end end = ledtwin_end_at(needs_site ? ledtwin_range_site() : 0);
        span = end == SHORT ? least : end == LONG ? most : usual;
        if (way() == PART_WAY) span = least + ledtwin_scale(most - least, (uint64_t)asked.number, 8);
        no_skipping();
    }
    if (span != usual) ledtwin_tell("range", call);
    *leeway = (struct leeway){excess(span, least), excess(most, span)};
    return span;
}

void ledtwin_review_ranges(void) {
    if (offer.call) client.journal->flags |= RANGES_LOST;
    offer.call = NULL;
}

void ledtwin_offer_range(const char *call, uint64_t deadline, struct leeway leeway) {
    if (offer.call == call && offer.at == uptime()) { /* one wait, whose length and phase each have a range */
        leeway.shorter = sum_of(leeway.shorter, offer.leeway.shorter);
        leeway.longer = sum_of(leeway.longer, offer.leeway.longer);
        offer.call = NULL;
    }
    ledtwin_review_ranges();
    if (!leeway.shorter && !leeway.longer) return;
    offer.call = call;
    offer.at = uptime();
    offer.deadline = deadline;
    offer.leeway = leeway;
}

struct leeway ledtwin_claim_range(uint64_t deadline) {
    if (!offer.call || offer.at != uptime() || offer.deadline != deadline) return (struct leeway){0, 0};
    offer.call = NULL;
    return offer.leeway;
}

uint64_t ledtwin_range(const char *call, uint64_t least, uint64_t usual, uint64_t most) {
    struct leeway leeway;
    ledtwin_enter();
    uint64_t span = ledtwin_choose(call, least, usual, most, &leeway);
    ledtwin_offer_range(call, sum_of(uptime(), span), leeway);
    return span;
}
