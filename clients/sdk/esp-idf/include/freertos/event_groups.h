#include <freertos/FreeRTOS.h>
#ifndef EVENT_GROUPS_H
#define EVENT_GROUPS_H

typedef struct EventGroupDef_t *EventGroupHandle_t;
typedef TickType_t EventBits_t;

#define xEventGroupCreateStatic(memory) ((void)(memory), xEventGroupCreate())
#define xEventGroupGetBits(group) xEventGroupClearBits(group, 0)

LEDTWIN_C_BEGIN

EventGroupHandle_t xEventGroupCreate(void);
void vEventGroupDelete(EventGroupHandle_t group);
EventBits_t xEventGroupSetBits(EventGroupHandle_t group, EventBits_t bits);
BaseType_t xEventGroupSetBitsFromISR(EventGroupHandle_t group, EventBits_t bits, BaseType_t *woken);
EventBits_t xEventGroupClearBits(EventGroupHandle_t group, EventBits_t bits);
EventBits_t xEventGroupWaitBits(EventGroupHandle_t group, EventBits_t bits, BaseType_t clears, BaseType_t needs_all,
                                TickType_t ticks);

LEDTWIN_C_END
#endif
