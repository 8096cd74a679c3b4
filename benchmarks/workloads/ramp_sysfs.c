/* Linux's sysfs, BD6150MUV: ramps the duty up, 50 times a second for SCALE seconds. */
#include <stdio.h>
#include <unistd.h>

static void tell(const char *file, long number) {
    char path[80];
    snprintf(path, sizeof path, "/sys/class/%s", file);
    FILE *stream = fopen(path, "w");
    fprintf(stream, number < 0 ? "high" : "%ld", number);
    fclose(stream);
}

int main(void) {
    tell("gpio/export", 22);
    tell("gpio/gpio22/direction", -1);
    usleep(4000);
    tell("pwm/pwmchip0/export", 0);
    tell("pwm/pwmchip0/pwm0/period", 2500000);
    tell("pwm/pwmchip0/pwm0/duty_cycle", 200000);
    tell("pwm/pwmchip0/pwm0/enable", 1);
    for (int turn = 0; turn < 50 * SCALE; turn++) {
        tell("pwm/pwmchip0/pwm0/duty_cycle", 200000 + turn % 50 * 40000);
        usleep(20000);
    }
}
