/* Sorting, searching, and numbers from text. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>

long long llabs(long long x) { return x < 0 ? -x : x; }
div_t div(int x, int y) { return (div_t){x / y, x % y}; }
ldiv_t ldiv(long x, long y) { return (ldiv_t){x / y, x % y}; }
long random(void) { return rand(); }
void srandom(unsigned seed) { srand(seed); }

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = aligned_alloc(alignment, size);
    return *block ? 0 : ENOMEM;
}

/* A merge sort, so that equal elements end in the order in which glibc leaves them. */
static void sort(char *first, size_t count, size_t size, int compare(), char *scratch) {
    if (count < 2)
        return;
    char *middle = first + count / 2 * size, *end = first + count * size;
    sort(first, count / 2, size, compare, scratch);
    sort(middle, count - count / 2, size, compare, scratch);
    char *left = first, *right = middle, *merged = scratch;
    while (left < middle) {
        char **next = right == end || compare(left, right) <= 0 ? &left : &right;
        memcpy(merged, *next, size);
        *next += size;
        merged += size;
    }
    memcpy(first, scratch, merged - scratch);
}

void qsort(void *first, size_t count, size_t size, int compare(const void *, const void *)) {
    char *scratch = malloc(count * size + 1);
    if (!scratch)
        __assert_fail("qsort finds room on the heap");
    sort(first, count, size, compare, scratch);
    free(scratch);
}

void *bsearch(const void *key, const void *first, size_t count, size_t size, int compare()) {
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        char *element = (char *)first + middle * size;
        int order = compare(key, element);
        if (order == 0)
            return element;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}

static int digit(int c) { return isdigit(c) ? c - '0' : isalpha(c) ? tolower(c) - 'a' + 10 : 36; }

/* `most` is the largest value of the result's type. */
static unsigned long long parse(const char *text, char **end, int base, unsigned long long most) {
    const char *next = text + strspn(text, " \t\n\v\f\r");
    int negative = *next == '-', is_signed = most == LONG_MAX || most == LLONG_MAX, too_large = 0;
    unsigned long long value = 0;
    next += negative || *next == '+';
    if ((base == 0 || base == 16) && *next == '0' && tolower(next[1]) == 'x' && isxdigit(next[2]))
        next += 2, base = 16;
    if (base == 0)
        base = *next == '0' ? 8 : 10;
    most += negative && is_signed;
    for (; digit(*next) < base; text = ++next) {
        too_large |= value > (most - digit(*next)) / base;
        value = value * base + digit(*next);
    }
    if (end)
        *end = (char *)text;
    if (too_large)
        errno = ERANGE;
    return too_large ? most : negative ? -value : value;
}

long strtol(const char *text, char **end, int base) { return parse(text, end, base, LONG_MAX); }
long atol(const char *text) { return strtol(text, NULL, 10); }
long long atoll(const char *text) { return strtoll(text, NULL, 10); }
float strtof(const char *text, char **end) { return strtod(text, end); }
double atof(const char *text) { return strtod(text, NULL); }

unsigned long strtoul(const char *text, char **end, int base) {
    return parse(text, end, base, ULONG_MAX);
}

long long strtoll(const char *text, char **end, int base) {
    return parse(text, end, base, LLONG_MAX);
}

unsigned long long strtoull(const char *text, char **end, int base) {
    return parse(text, end, base, ULLONG_MAX);
}
