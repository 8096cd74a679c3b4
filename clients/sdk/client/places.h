/* Where in the program something happened. `ledtwin exec` turns the addresses into source lines. */
#ifndef LEDTWIN_CLIENT_PLACES_H
#define LEDTWIN_CLIENT_PLACES_H

#include "client/client.h"

/* A number that is the same whenever the same calls have led here. */
uint64_t ledtwin_call_chain(void);
/* A request of these words and the present stack. */
void ledtwin_report_stack(const char *words);
/* For an edge, if its place is wanted. NO_CHANGE stands for a PWM, which makes edges until the next one ends it. */
void ledtwin_report_edge(int net, int level);
/* Hardware is being set going, and its edges are to be put down to this call. */
void ledtwin_note_setter(void);
/* The greeting of a program under `ledtwin exec`. Returns the board's time. */
uint64_t ledtwin_introduce(void);
void ledtwin_report_crashes(void);

#endif
