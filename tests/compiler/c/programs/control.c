/* Every statement, with jumps into loops and switches. */
#include <stdio.h>

static int calls;
static int note(int x) { calls = calls * 10 + x; return x; }
static int counter(void) { static int n = 5; return n++; }

static void duff(char *to, const char *from, int count) {
    int n = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { *to++ = *from++;
    case 3:      *to++ = *from++;
    case 2:      *to++ = *from++;
    case 1:      *to++ = *from++;
            } while (--n > 0);
    }
}

static int classify(unsigned x) {
    switch (x) {
        int unreachable = 9;
    case 1: case 2: return 1;
    default: x = 7;
    case 100: x++; break;
    case 4 ... 6: case 'a': { case -1: return 2; }
    case 1 << 3: switch (calls) case 0: return 3;
    case 9: ;
    }
    return x;
}

static int coroutine(void) {
    static int state, i;
    switch (state) {
    case 0:
        for (i = 0; i < 3; i++) {
            state = 1;
            return i;
    case 1:;
        }
    }
    return -1;
}

int main(void) {
    char copy[12] = "";
    int i = 0, j;
    duff(copy, "hello world", 7);
    puts(copy);
    for (i = -1; i < 11; i++)
        printf("%d ", classify(i));
    while ((j = coroutine()) >= 0)
        printf("%d ", j + counter());
    i = 0;
    goto inside;
    for (; i < 9; i++) {
        if (i % 2) continue;
        switch (i) { case 4: continue; case 6: break; }
    inside:
        do { if (i == 2) continue; printf("<%d>", i); } while (0);
        for (int i = 0;; i++)
            if (i > 2) break;
    }
    if (0) { again: calls = 0; }
    j = note(0) && note(1) || note(2) && !note(0) || note(3);
    j += note(4) ? note(5) : note(6);
    printf("\n%d %d\n", j, calls);
    if (i++ < 10) goto again;
    if (i) if (!j) puts("no"); else puts("dangling else");
    i ? (void)note(1) : (void)0;
}
