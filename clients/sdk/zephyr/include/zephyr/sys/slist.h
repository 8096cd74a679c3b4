/* Singly linked lists. */
#ifndef LEDTWIN_ZEPHYR_SLIST_H
#define LEDTWIN_ZEPHYR_SLIST_H

#include <zephyr/sys/util.h>

typedef struct _snode {
    struct _snode *next;
} sys_snode_t;
typedef struct {
    sys_snode_t *head, *tail;
} sys_slist_t;

#define SYS_SLIST_STATIC_INIT(list) {NULL, NULL}
#define SYS_SLIST_FOR_EACH_NODE(list, node) for (node = (list)->head; node; node = node->next)
#define SYS_SLIST_CONTAINER(node, item, member) ((node) ? CONTAINER_OF(node, __typeof__(*(item)), member) : NULL)
#define SYS_SLIST_FOR_EACH_CONTAINER(list, item, member)                \
    for (item = SYS_SLIST_CONTAINER((list)->head, item, member); item; \
         item = SYS_SLIST_CONTAINER(item->member.next, item, member))

static inline void sys_slist_init(sys_slist_t *list) { list->head = list->tail = NULL; }
static inline bool sys_slist_is_empty(const sys_slist_t *list) { return !list->head; }
static inline sys_snode_t *sys_slist_peek_head(const sys_slist_t *list) { return list->head; }
static inline void sys_slist_append(sys_slist_t *list, sys_snode_t *node) {
    node->next = NULL;
    *(list->tail ? &list->tail->next : &list->head) = node;
    list->tail = node;
}
static inline sys_snode_t *sys_slist_get(sys_slist_t *list) {
    sys_snode_t *node = list->head;
    if (node && !(list->head = node->next)) list->tail = NULL;
    return node;
}
#endif
