/* What only the AVR core has. */

#ifndef F_CPU
#define F_CPU 16000000UL
#endif

#define INPUT 0
#define OUTPUT 1
#define INPUT_PULLUP 2
#define CHANGE 1
#define FALLING 2
#define RISING 3
#define LED_BUILTIN 13
#define NUM_DIGITAL_PINS 20
#define digitalPinToInterrupt(pin) ((pin) == 2 ? 0 : (pin) == 3 ? 1 : NOT_AN_INTERRUPT)
#define digitalPinHasPWM(pin) ((pin) == 3 || (pin) == 5 || (pin) == 6 || ((pin) >= 9 && (pin) <= 11))

static const uint8_t A0 = 14, A1 = 15, A2 = 16, A3 = 17, A4 = 18, A5 = 19;

/* In C this would otherwise build, as a function that nothing calls. */
#define ISR(...) typedef char interrupt_vectors_are_not_modelled_so_use_ledtwin_firmware[-1]; static void ledtwin_isr(void)

#define LEDTWIN_NEEDS_ESP32 _Pragma("GCC error \"this call is the ESP32 core's, so build the sketch with -DESP32\"")
#define ledcAttach LEDTWIN_NEEDS_ESP32
#define ledcAttachChannel LEDTWIN_NEEDS_ESP32
#define ledcSetup LEDTWIN_NEEDS_ESP32

#define _NOP() ledtwin_nop((1000000000 + F_CPU - 1) / F_CPU)

#define SREG (*ledtwin_sreg())
#define ATOMIC_RESTORESTATE 1
#define ATOMIC_FORCEON 0
#define ATOMIC_BLOCK(restores)                                                                                 \
    for (int ledtwin_after __attribute__((cleanup(ledtwin_end_atomic))) = ledtwin_arduino_mask(1) && restores, \
                           ledtwin_once = 1;                                                                   \
         ledtwin_once; ledtwin_once = 0)

LEDTWIN_C_BEGIN

void _delay_us(double us);
void _delay_ms(double ms);

__attribute__((constructor)) static void ledtwin_note_source(void) { ledtwin_check_constants(__BASE_FILE__); }

volatile uint8_t *ledtwin_sreg(void);
static inline void ledtwin_end_atomic(const int *masked) { ledtwin_arduino_mask(*masked); }

LEDTWIN_C_END
