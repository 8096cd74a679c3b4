/* Virtual time: the batch of edges, and the PWMs that are due. None of these calls takes time, but the first. */
#ifndef LEDTWIN_CLIENT_TIMELINE_H
#define LEDTWIN_CLIENT_TIMELINE_H

#include "client/client.h"

void ledtwin_move_to(uint64_t time);
/* Make the edges that lead up to each pin's steady state, which the board then keeps. */
void ledtwin_settle_pwms(void);

/* It ends any PWM. */
void ledtwin_drive(ledtwin_pin *pin, int level);
/* In place of any PWM that is running, at once. */
void ledtwin_restart_pwm(ledtwin_pin *pin, struct shape shape);
/* If one is running, its period ends first. */
void ledtwin_change_pwm(ledtwin_pin *pin, struct shape shape);

/* A word, or two that stay together, for one of journal.h's slots. */
void ledtwin_add_amount(int slot, uint64_t amount);
void ledtwin_add_pair(int slot, uint64_t first, uint64_t second);
/* The batch then takes the board up to now. */
void ledtwin_close_batch(void);
void ledtwin_send_batch(void);
int ledtwin_slot_of(int net);

#endif
