/* The vector table and the start of every test firmware. It has no initialised data. */
int main(void);
void tick_handler(void), pin_handler(void), timer_handler(void);

__attribute__((weak)) void tick_handler(void) {}
__attribute__((weak)) void pin_handler(void) {}
__attribute__((weak)) void timer_handler(void) {}

static void idle(void) {
    for (;;) __asm__("wfi");
}

void reset(void) {
    main();
    idle();
}

/* Interrupt 6 is the nRF52840's GPIOTE. On an STM32F4, 23 is EXTI9_5 and 29 is TIM3. */
__attribute__((section(".vectors"), used)) static void (*const vectors[48])(void) = {
    (void (*)(void))0x20002000, reset, idle, idle, [15] = tick_handler,
    [16 + 6] = pin_handler, [16 + 23] = pin_handler, [16 + 29] = timer_handler,
};
