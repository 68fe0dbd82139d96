/* The habits of compilers' own test suites. */
#include <stdarg.h>
#include <stdio.h>

#define PRESENT 0
#define HAS_BOTH (defined(PRESENT) && defined PRESENT && !defined(ABSENT))
#if !HAS_BOTH
#error "the operand of a macro's defined was expanded"
#endif

typedef struct node { int x, y; } node;

int table[4] = {[2] 7, 8};
node corner = {y: 2, x: 1};
int is_set = &corner != 0, is_null = !&table[1], is_before = &table[1] < table + 3;
_Bool exists = table;

static int hides_a_typedef(void) {
    int node = sizeof(node), square = node * node;
    return square;
}

static int barriers(int x) {
    int calls = 0;
    asm("");
    __asm__ __volatile__("" ::: "memory");
    if (x)
        asm volatile("" : "+r"(x), [whole] "+m"(corner) : "g"(++calls));
    return x + calls;
}

static int first_twice(int count, ...) {
    va_list list, copy;
    va_start(list, count);
    __va_copy(copy, list);
    return va_arg(list, int) + va_arg(copy, int);
}

static int threaded(const char *code) {
    static void *const operations[] = {&&end, &&increment, &&twice};
    void *next = &&start;
    int value = 0;
    goto *next;
increment:
    value++;
start:
    goto *operations[*code++];
twice:
    value *= 2;
    next = value > 8 ? &&late : &&start;
    goto *next;
late:
    value += 100;
end:
    return value;
}

int main(void) {
    printf("%d %d\n", threaded("\1\1\2\1"), threaded("\1\2\2\2\2\1"));
    __UINT_LEAST16_TYPE__ wraps = 65537;
    printf("%d %d %d %d\n", table[2], table[3], corner.x, corner.y);
    printf("%d %d %d %d\n", is_set, is_null, is_before, exists);
    printf("%d %d %d %d\n", hides_a_typedef(), barriers(5), first_twice(1, 21), wraps);
    printf("%d %d %d\n", __builtin_types_compatible_p(const int, int),
           __builtin_types_compatible_p(int, unsigned), __builtin_types_compatible_p(int[], int[2]));
    printf("%d %g\n", __builtin_choose_expr(2, 1, 0.5), __builtin_choose_expr(0, 1, 0.5));
    return 0;
}
