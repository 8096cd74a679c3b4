/* Port pins: direction, latch, pulls and interrupts. */
#ifndef LEDTWIN_HOST_LINES_H
#define LEDTWIN_HOST_LINES_H

#include "host/core.h"

/* What the pin does when its output stage is given `level`. */
int ledtwin_output_level(const struct ledtwin_line *line, int level);
/* One GPIO call that changes the mode and the latch at its end. What cuts in meanwhile sees neither change. */
void ledtwin_change_line(struct ledtwin_line *line, enum ledtwin_mode mode, int latch);
/* Raise the interrupts of the watched lines that have changed. */
void ledtwin_sense_lines(void);
/* An interrupt on a level comes again for as long as that lasts. */
void ledtwin_repeat_levels(void);
/* This interrupt's handler runs, so the program has seen the falls that raised it. */
void ledtwin_hear_falls(const struct ledtwin_irq *irq);
void ledtwin_review_lines(void);
void ledtwin_reset_lines(void);

#endif
