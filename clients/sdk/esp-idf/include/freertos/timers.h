#include <freertos/FreeRTOS.h>
#ifndef TIMERS_H
#define TIMERS_H

typedef struct tmrTimerControl *TimerHandle_t, *xTimerHandle;
typedef void (*TimerCallbackFunction_t)(TimerHandle_t timer);
typedef void (*PendedFunction_t)(void *, uint32_t);

#define xTimerCreateStatic(name, period, repeats, id, callback, memory) \
    ((void)(memory), xTimerCreate(name, period, repeats, id, callback))
#define xTimerReset xTimerStart
#define xTimerResetFromISR xTimerStartFromISR
#define xTimerPendFunctionCall(code, argument, number, patience) xTimerPendFunctionCallFromISR(code, argument, number, NULL)

LEDTWIN_C_BEGIN

TimerHandle_t xTimerCreate(const char *name, TickType_t period, UBaseType_t repeats, void *id,
                           TimerCallbackFunction_t callback);
BaseType_t xTimerStart(TimerHandle_t timer, TickType_t patience);
BaseType_t xTimerStop(TimerHandle_t timer, TickType_t patience);
BaseType_t xTimerChangePeriod(TimerHandle_t timer, TickType_t period, TickType_t patience);
BaseType_t xTimerDelete(TimerHandle_t timer, TickType_t patience);
BaseType_t xTimerIsTimerActive(TimerHandle_t timer);
void *pvTimerGetTimerID(TimerHandle_t timer);
void vTimerSetTimerID(TimerHandle_t timer, void *id);
BaseType_t xTimerStartFromISR(TimerHandle_t timer, BaseType_t *woken);
BaseType_t xTimerStopFromISR(TimerHandle_t timer, BaseType_t *woken);
BaseType_t xTimerChangePeriodFromISR(TimerHandle_t timer, TickType_t period, BaseType_t *woken);
BaseType_t xTimerPendFunctionCallFromISR(PendedFunction_t code, void *argument, uint32_t number, BaseType_t *woken);

LEDTWIN_C_END
#endif
