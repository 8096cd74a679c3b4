/* STM32F4 at 16 MHz, BD1601MUV on PA1: counts up 12 steps, and then idles. */
#define REGISTER(address) (*(volatile unsigned *)(address))
#define AHB1ENR REGISTER(0x40023830)
#define MODER REGISTER(0x40020000)
#define BSRR REGISTER(0x40020018)

static void pause(int turns) {
    for (volatile int turn = 0; turn < turns; turn++) {}
}

void reset(void) {
    AHB1ENR |= 1;
    MODER |= 1 << 2;
    pause(3000);
    for (int step = 0; step < 12; step++) {
        BSRR = 1 << 17;
        pause(4);
        BSRR = 1 << 1;
        pause(4);
    }
    for (;;) {}
}

__attribute__((section(".vectors"))) void *const vectors[] = {(void *)0x20004000, reset};
