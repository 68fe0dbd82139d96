/* Variadic functions of the user's own. */
#include <stdarg.h>
#include <stdio.h>

struct small { char c[3]; };
struct mixed { char c; double d; };

static void show(const char *kinds, va_list list) {
    for (; *kinds; kinds++)
        switch (*kinds) {
        case 'i': printf("%d ", va_arg(list, int)); break;
        case 'l': printf("%lld ", va_arg(list, long long)); break;
        case 'd': printf("%g ", va_arg(list, double)); break;
        case 's': printf("%s ", va_arg(list, char *)); break;
        case '3': printf("%.3s ", va_arg(list, struct small).c); break;
        case 'm': printf("%g ", va_arg(list, struct mixed).d); break;
        }
    puts("");
}

static void twice(const char *kinds, ...) {
    va_list list, again;
    va_start(list, kinds);
    va_copy(again, list);
    show(kinds, list);
    show(kinds, again);
    va_end(again);
    va_end(list);
}

static int sum(int count, ...) {
    va_list list;
    int total = 0;
    va_start(list, count);
    while (count--)
        total += va_arg(list, int);
    return total;
}

static struct mixed format(char *to, double scale, const char *text, ...) {
    va_list list;
    va_start(list, text);
    return (struct mixed){vsnprintf(to, 8, text, list), scale};
}

int main(void) {
    int (*indirect)(int, ...) = sum;
    struct small s = {"abc"};
    char text[8];
    twice("idil3smi", (char)-1, 1.5f, (short)2, 1LL << 40, s, "text", (struct mixed){1, 2.5}, 9);
    twice("");
    printf("%d %d\n", sum(3, sum(2, 1, 2), indirect(0), indirect(2, 10, sum(1, 20))), sum(1, 7));
    printf("%d ", format(text, 1, "%d-%s", 12345, "long").c);
    puts(text);
}
