/* The items of a USB HID report descriptor, which a keyboard's headers spell out. Their bytes are the standard's. */
#ifndef LEDTWIN_ZEPHYR_USB_HID_H
#define LEDTWIN_ZEPHYR_USB_HID_H

#include <ledtwin_zephyr/services.h>

enum { HID_ITEM_TYPE_MAIN, HID_ITEM_TYPE_GLOBAL, HID_ITEM_TYPE_LOCAL };
enum { HID_ITEM_TAG_USAGE, HID_ITEM_TAG_PHYSICAL_MIN = 3, HID_ITEM_TAG_PHYSICAL_MAX };
enum { HID_COLLECTION_PHYSICAL, HID_COLLECTION_APPLICATION, HID_COLLECTION_LOGICAL };
#define HID_USAGE_GEN_DESKTOP 1
#define HID_ITEM(tag, type, size) ((tag) << 4 | (type) << 2 | (size))
#define HID_INPUT(a) 0x81, a
#define HID_OUTPUT(a) 0x91, a
#define HID_FEATURE(a) 0xB1, a
#define HID_COLLECTION(a) 0xA1, a
#define HID_USAGE_PAGE(a) 0x05, a
#define HID_USAGE(a) 0x09, a
#define HID_USAGE_MIN8(a) 0x19, a
#define HID_USAGE_MAX8(a) 0x29, a
#define HID_USAGE_MIN16(a, b) 0x1A, a, b
#define HID_USAGE_MAX16(a, b) 0x2A, a, b
#define HID_LOGICAL_MIN8(a) 0x15, a
#define HID_LOGICAL_MAX8(a) 0x25, a
#define HID_LOGICAL_MIN16(a, b) 0x16, a, b
#define HID_LOGICAL_MAX16(a, b) 0x26, a, b
#define HID_REPORT_SIZE(a) 0x75, a
#define HID_REPORT_ID(a) 0x85, a
#define HID_REPORT_COUNT(a) 0x95, a
#define HID_END_COLLECTION 0xC0
#endif
