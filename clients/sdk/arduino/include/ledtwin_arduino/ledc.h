/* The ESP32 core's ledc* calls. Version 3 names a pin where version 2 names a channel.
 * If the build names no version, the first call that only one of them has chooses it. */

LEDTWIN_C_BEGIN

bool ledcWrite(uint8_t pin_or_channel, uint32_t duty);
uint32_t ledcRead(uint8_t pin_or_channel);
uint32_t ledcReadFreq(uint8_t pin_or_channel);
uint32_t ledcWriteTone(uint8_t pin_or_channel, uint32_t hertz);
uint32_t ledcChangeFrequency(uint8_t pin_or_channel, uint32_t hertz, uint8_t bits);

#if LEDTWIN_ESP32_MAJOR < 3
uint32_t ledcSetup(uint8_t channel, uint32_t hertz, uint8_t bits);
void ledcAttachPin(uint8_t pin, uint8_t channel);
void ledcDetachPin(uint8_t pin);
#endif

#if LEDTWIN_ESP32_MAJOR != 2
bool ledcAttach(uint8_t pin, uint32_t hertz, uint8_t bits);
bool ledcAttachChannel(uint8_t pin, uint32_t hertz, uint8_t bits, uint8_t channel);
bool ledcDetach(uint8_t pin);
bool ledcWriteChannel(uint8_t channel, uint32_t duty);
bool ledcOutputInvert(uint8_t pin, bool inverted);
bool ledcFade(uint8_t pin, uint32_t from, uint32_t to, int ms);
bool ledcFadeWithInterrupt(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*handler)(void));
bool ledcFadeWithInterruptArg(uint8_t pin, uint32_t from, uint32_t to, int ms, void (*handler)(void *), void *argument);
#endif

/* Version 2's forms name no pin, and are in C++ only. */
void ledtwin_analog_write_frequency(int pin, uint32_t hertz);
void ledtwin_analog_write_resolution(int pin, uint8_t bits);

LEDTWIN_C_END

static inline void analogWriteFrequency(uint8_t pin, uint32_t hertz) { ledtwin_analog_write_frequency(pin, hertz); }
static inline void analogWriteResolution(uint8_t pin, uint8_t bits) { ledtwin_analog_write_resolution(pin, bits); }
#ifdef __cplusplus
inline void analogWriteFrequency(uint32_t hertz) { ledtwin_analog_write_frequency(-1, hertz); }
inline void analogWriteResolution(uint8_t bits) { ledtwin_analog_write_resolution(-1, bits); }
#endif
