#include "analysis/catalogue.h"

#include "analysis/memory.h"

#include <search.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void append(struct list *list, void *item)
{
    size_t count = list->count++;
    if ((count & (count - 1)) == 0) // full at each power of two
        list->items = resize(list->items, 2 * count, sizeof *list->items);
    list->items[count] = item;
}

void sort_list(struct list *list, int (*compare)(const void *, const void *))
{
    if (list->count > 1)
        qsort(list->items, list->count, sizeof *list->items, compare);
}

void free_list_and_items(struct list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (struct list){0};
}

struct card {
    char *key;
    void *item;
};

static int by_key(const void *a, const void *b)
{
    return strcmp(((const struct card *)a)->key, ((const struct card *)b)->key);
}

void *item_for(struct catalogue *catalogue, size_t size, const char *format, ...)
{
    struct card wanted = {0};
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&wanted.key, format, arguments);
    va_end(arguments);
    struct card **found = checked(length < 0 ? NULL : tsearch(&wanted, &catalogue->tree, by_key));
    if (*found == &wanted) {
        *found = allocate(1, sizeof **found);
        **found = (struct card){wanted.key, allocate(1, size)};
        append(&catalogue->list, (*found)->item);
    } else {
        free(wanted.key);
    }
    return (*found)->item;
}

static void free_card(void *card)
{
    free(((struct card *)card)->key);
    free(card);
}

void free_catalogue(struct catalogue *catalogue)
{
    tdestroy(catalogue->tree, free_card);
    free_list_and_items(&catalogue->list);
    catalogue->tree = NULL;
}
