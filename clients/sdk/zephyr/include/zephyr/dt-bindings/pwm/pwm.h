#ifndef LEDTWIN_ZEPHYR_PWM_BINDINGS_H
#define LEDTWIN_ZEPHYR_PWM_BINDINGS_H

#define PWM_POLARITY_NORMAL 0
#define PWM_POLARITY_INVERTED 1
#define PWM_POLARITY_MASK 1
#define PWM_NSEC(ns) (ns)
#define PWM_USEC(us) ((us) * 1000UL)
#define PWM_MSEC(ms) ((ms) * 1000000UL)
#define PWM_SEC(seconds) ((seconds) * 1000000000UL)
#define PWM_HZ(hertz) (PWM_SEC(1UL) / (hertz))
#define PWM_KHZ(kilohertz) PWM_HZ((kilohertz) * 1000UL)
#endif
