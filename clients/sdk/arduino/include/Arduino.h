/* The Arduino core: an Uno's, or with -DESP32 an ESP32's. */
#ifndef Arduino_h
#define Arduino_h
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE 1 /* the flags put this header ahead of every source, ledtwin's too */
#endif

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ledtwin_hal.h>

#ifndef ARDUINO
#define ARDUINO 10819
#endif
#if defined(ARDUINO_ARCH_ESP32) && !defined(ESP32)
#define ESP32 1
#endif

#define LOW 0
#define HIGH 1
#define LSBFIRST 0
#define MSBFIRST 1
#define PI 3.14159265358979323846
#define HALF_PI (PI / 2)
#define TWO_PI (PI * 2)
#define EULER 2.71828182845904523536
#define DEG_TO_RAD (PI / 180)
#define RAD_TO_DEG (180 / PI)
#define NOT_AN_INTERRUPT (-1)

typedef bool boolean;
typedef uint8_t byte;
typedef uint16_t word;

#define constrain(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))
#define sq(value) ((value) * (value))
#define radians(angle) ((angle) * DEG_TO_RAD)
#define degrees(angle) ((angle) * RAD_TO_DEG)
#define lowByte(value) ((uint8_t)(value))
#define highByte(value) ((uint8_t)((value) >> 8))
#define bit(place) (1UL << (place))
#define _BV(place) (1 << (place))
#define bitRead(value, place) (((value) >> (place)) & 1)
#define bitSet(value, place) ((value) |= bit(place))
#define bitClear(value, place) ((value) &= ~bit(place))
#define bitToggle(value, place) ((value) ^= bit(place))
#define bitWrite(value, place, on) ((on) ? bitSet(value, place) : bitClear(value, place))
#define clockCyclesPerMicrosecond() (F_CPU / 1000000UL)
#define clockCyclesToMicroseconds(cycles) ((cycles) / clockCyclesPerMicrosecond())
#define microsecondsToClockCycles(us) ((us) * clockCyclesPerMicrosecond())

#define PROGMEM
#define PGM_P const char *
#define PSTR(text) (text)
#define pgm_read_byte(address) (*(const uint8_t *)(address))
#define pgm_read_word(address) (*(const uint16_t *)(address))
#define pgm_read_dword(address) (*(const uint32_t *)(address))
#define pgm_read_float(address) (*(const float *)(address))
#define pgm_read_ptr(address) (*(void *const *)(address))
#define pgm_read_byte_near pgm_read_byte
#define pgm_read_word_near pgm_read_word
#define memcpy_P memcpy
#define strcmp_P strcmp
#define strncmp_P strncmp
#define strcpy_P strcpy
#define strlen_P strlen
#define snprintf_P snprintf

/* A method that links under a plain name, such as EEPROM_read, so that it can be written in C. */
#define LEDTWIN_METHOD(name) __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) #name)

#define noInterrupts() ((void)ledtwin_arduino_mask(1))
#define interrupts() ((void)ledtwin_arduino_mask(0))
#define cli() noInterrupts()
#define sei() interrupts()

LEDTWIN_C_BEGIN

void setup(void);
void loop(void);
void serialEvent(void);

void pinMode(uint8_t pin, uint8_t mode);
void digitalWrite(uint8_t pin, uint8_t level);
int digitalRead(uint8_t pin);
void analogWrite(uint8_t pin, int duty);
int analogRead(uint8_t pin);
void shiftOut(uint8_t data_pin, uint8_t clock_pin, uint8_t order, uint8_t value);
void attachInterrupt(uint8_t number, void (*handler)(void), int mode);
void detachInterrupt(uint8_t number);

unsigned long millis(void);
unsigned long micros(void);
void delay(unsigned long ms);
void delayMicroseconds(unsigned int us);
void yield(void);
long map(long value, long from_low, long from_high, long to_low, long to_high);

char *itoa(int number, char *text, int base);
char *ltoa(long number, char *text, int base);
char *utoa(unsigned number, char *text, int base);
char *ultoa(unsigned long number, char *text, int base);
char *dtostrf(double number, signed char width, unsigned char decimals, char *text);

int ledtwin_arduino_mask(int masked);
/* Work of the core's that takes an Uno so long, and an ESP32 next to nothing. */
void ledtwin_arduino_compute(unsigned uno_us);
void ledtwin_serial_begin(unsigned long baud);
void ledtwin_serial_write(uint8_t value);
void ledtwin_serial_flush(void);
int ledtwin_serial_room(void);
int ledtwin_serial_available(void);
int ledtwin_serial_read(int only_peeks);

/* Not modelled. */
void analogReference(uint8_t reference);
void noTone(uint8_t pin);
#ifdef __cplusplus
void tone(uint8_t pin, unsigned hertz, unsigned long ms = 0);
unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout = 1000000);
#endif

LEDTWIN_C_END

#ifdef ESP32
#include <ledtwin_arduino/esp32.h>
#else
#include <ledtwin_arduino/uno.h>
#endif

#ifdef __cplusplus
/* Macros of these names would break the standard library's headers. */
template <class A, class B> constexpr auto min(A a, B b) -> decltype(a + b) { return b < a ? b : a; }
template <class A, class B> constexpr auto max(A a, B b) -> decltype(a + b) { return a < b ? b : a; }
inline long random(long end) { return ledtwin_arduino_compute(88), end ? random() % end : 0; }
inline long random(long first, long end) { return first < end ? first + random(end - first) : first; }
inline void randomSeed(unsigned long seed) { srandom((unsigned)seed); }
inline bool isDigit(int letter) { return isdigit(letter); }
inline bool isAlpha(int letter) { return isalpha(letter); }
inline bool isSpace(int letter) { return isspace(letter); }
#include <HardwareSerial.h>
#else
#define F(text) (text)
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#endif
#endif
