/* Where code and data are placed, which makes no difference here. */
#ifndef LEDTWIN_ESP_ATTRIBUTES_H
#define LEDTWIN_ESP_ATTRIBUTES_H

#define IRAM_ATTR
#define DRAM_ATTR
#define DMA_ATTR
#define RTC_DATA_ATTR
#define RTC_IRAM_ATTR
#define RTC_NOINIT_ATTR
#define EXT_RAM_ATTR
#define EXT_RAM_BSS_ATTR
#define DRAM_STR(text) (text)
#define NOINLINE_ATTR __attribute__((noinline))
#define FORCE_INLINE_ATTR static inline
#define RTC_FAST_ATTR
#define RTC_SLOW_ATTR
#define WORD_ALIGNED_ATTR __attribute__((aligned(4)))
#endif
