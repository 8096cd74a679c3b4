/* Ring buffers. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_RINGBUF_H
#define LEDTWIN_ESP_RINGBUF_H

#include <freertos/FreeRTOS.h>
#include <ledtwin_esp/absent.h>

typedef void *RingbufHandle_t;
typedef enum { RINGBUF_TYPE_NOSPLIT, RINGBUF_TYPE_ALLOWSPLIT, RINGBUF_TYPE_BYTEBUF } RingbufferType_t;

LEDTWIN_C_BEGIN
LEDTWIN_ESP_ABSENT(RingbufHandle_t, xRingbufferCreate, (size_t, RingbufferType_t))
LEDTWIN_ESP_ABSENT(BaseType_t, xRingbufferSend, (RingbufHandle_t, const void *, size_t, TickType_t))
LEDTWIN_ESP_ABSENT(void *, xRingbufferReceive, (RingbufHandle_t, size_t *, TickType_t))
LEDTWIN_ESP_ABSENT(void, vRingbufferReturnItem, (RingbufHandle_t, void *))
LEDTWIN_C_END
#endif
