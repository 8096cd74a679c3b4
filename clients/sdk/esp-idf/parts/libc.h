/* The C library's calls that take time on an ESP32. These take the place of this computer's. */

#define LIBC(name) __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) #name)

LEDTWIN_C_BEGIN
int ledtwin_esp_usleep(uint32_t us) LIBC(usleep);
LEDTWIN_C_END

/* What is printed before the first use of a pin, such as a test framework's banner, starts no run. */
static void printed(size_t bytes) {
    if (!gpio.is_used) return;
    lock_stdout("printf");
    send_to_console(bytes);
}

/* Under a tick it is a busy-wait. Before ESP-IDF 5.5 a longer one could end up to a tick early. */
int ledtwin_esp_usleep(uint32_t us) {
    const uint64_t tick = LEDTWIN_S / configTICK_RATE_HZ, end = ledtwin_after(us * LEDTWIN_US);
    if (us * LEDTWIN_US < tick) {
        esp_rom_delay_us(us);
        return 0;
    }
    do {
        sleep_ticks("usleep", (TickType_t)ledtwin_scale_up(end - ledtwin_uptime(), 1, tick));
    } while (IS_IDF_FROM(5, 5) && ledtwin_uptime() < end);
    return 0;
}

#if defined(__linux__) && defined(__LP64__)
/* Every clock counts from boot, as they do until the time is set. std::chrono reads them from its own library. */
LEDTWIN_C_BEGIN
int ledtwin_esp_gettimeofday(long time[2], void *zone) LIBC(gettimeofday) __attribute__((visibility("default")));
int ledtwin_esp_clock_gettime(int clock, long time[2]) LIBC(clock_gettime) __attribute__((visibility("default")));
LEDTWIN_C_END

static int read_clock(long time[2], uint64_t unit) {
    uint64_t now = ledtwin_library_clock() / LEDTWIN_US * LEDTWIN_US;
    time[0] = (long)(now / LEDTWIN_S);
    time[1] = (long)(now % LEDTWIN_S / unit);
    return 0;
}

API int ledtwin_esp_gettimeofday(long time[2], void *zone) { return (void)zone, time ? read_clock(time, LEDTWIN_US) : 0; }

API int ledtwin_esp_clock_gettime(int clock, long time[2]) { return (void)clock, read_clock(time, 1); }
#endif
