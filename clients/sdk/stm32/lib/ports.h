/* The ports. A port is a number from 0, and `pins` has a bit for each of its pins. */
#ifndef LEDTWIN_STM32_LIB_PORTS_H
#define LEDTWIN_STM32_LIB_PORTS_H

#include "bits.h"

enum { MODE_INPUT, MODE_OUTPUT, MODE_FUNCTION, MODE_ANALOG };
struct pin_settings {
    uint32_t mode, open_drain, pull, function;
};

/* The registers as they were last seen. See registers.c. */
extern GPIO_TypeDef ledtwin_ports_seen[LEDTWIN_PORTS];

int ledtwin_port_number(const GPIO_TypeDef *port);
struct ledtwin_line *ledtwin_port_line(int port, int pin);
/* Those that --pin wires to the board. */
uint32_t ledtwin_mapped_pins(int port);
struct pin_settings ledtwin_pin_settings(int port, int pin);
uint32_t ledtwin_pin_mode(int port, int pin);
uint32_t ledtwin_mode_at_reset(void);

/* These take the time of a call. */
void ledtwin_pay_for_pins(int port, uint32_t pins);
void ledtwin_write_pins(int port, uint32_t pins, uint32_t levels);
uint32_t ledtwin_read_pins(int port, uint32_t pins);
void ledtwin_write_port_register(int port, word_t word, uint32_t value);

/* These take none. */
void ledtwin_configure_pin(int port, int pin, struct pin_settings settings);
void ledtwin_choose_f1_pull(int port, int pin, int up);
void ledtwin_lock_pins(int port, uint32_t pins);
/* Give a line this pin's pull, and if it `drives`, its output stage. */
void ledtwin_apply_pin_settings(struct ledtwin_line *line, int port, int pin, int drives);
void ledtwin_reset_port(int port);
void ledtwin_forget_ports(void);
#endif
