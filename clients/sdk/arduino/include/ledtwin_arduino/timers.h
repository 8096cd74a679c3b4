/* The ESP32 core's hardware timers. Its two versions give timerBegin and timerAttachInterrupt different arguments.
 * C++ gets both forms, unless a version is named. */

typedef struct ledtwin_hw_timer hw_timer_t;

LEDTWIN_C_BEGIN

hw_timer_t *ledtwin_timer_begin(uint32_t hertz, bool counts_up);
void ledtwin_timer_attach(hw_timer_t *timer, void (*handler)(void));
void timerDetachInterrupt(hw_timer_t *timer);
void timerStart(hw_timer_t *timer);
void timerStop(hw_timer_t *timer);
void timerEnd(hw_timer_t *timer);
void timerWrite(hw_timer_t *timer, uint64_t count);
uint64_t timerRead(hw_timer_t *timer);

#if LEDTWIN_ESP32_MAJOR != 2
void timerAlarm(hw_timer_t *timer, uint64_t count, bool reloads, uint64_t reload_count);
#endif
#if LEDTWIN_ESP32_MAJOR < 3
void timerAlarmWrite(hw_timer_t *timer, uint64_t count, bool reloads);
void timerAlarmEnable(hw_timer_t *timer);
void timerAlarmDisable(hw_timer_t *timer);
#endif

LEDTWIN_C_END

static inline void timerRestart(hw_timer_t *timer) { timerWrite(timer, 0); }

#if LEDTWIN_ESP32_MAJOR != 2
static inline hw_timer_t *timerBegin(uint32_t hertz) { return ledtwin_timer_begin(hertz, true); }
static inline void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(void)) { ledtwin_timer_attach(timer, handler); }
#endif

#if LEDTWIN_ESP32_MAJOR == 2 || (LEDTWIN_ESP32_MAJOR < 0 && defined(__cplusplus))
static inline hw_timer_t *timerBegin(uint8_t number, uint16_t divider, bool counts_up) {
    (void)number;
    return ledtwin_timer_begin(divider ? APB_CLK_FREQ / divider : 0, counts_up);
}

static inline void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(void), bool on_edge) {
    (void)on_edge;
    ledtwin_timer_attach(timer, handler);
}
#endif
