// Computes without a rest, with calls, tables and divisions, and steps a BD1754HFN now and then.
#include "rp2040.h"

static uint16_t table[256];

__attribute__((noinline)) static uint32_t mix(uint32_t sum, uint8_t byte) {
    table[byte] += sum / (byte + 1u);
    return sum * 31 + table[sum >> 24];
}

int main(void) {
    output(5);
    for (uint32_t sum = 1, pulse = 0;; pulse++) {
        GPIO_SET = 1 << 5;
        for (int turn = 0; turn < 20; turn++) sum = mix(sum + turn, sum >> 9);
        GPIO_CLR = 1 << 5;
        // Every 50th low is long enough to switch the chip off.
        for (int turn = pulse % 50 ? 3 : 5000; turn; turn--) sum = mix(sum + turn, sum >> 9);
    }
}
