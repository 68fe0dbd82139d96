/* What an operating system would provide. Time stands still, so that every run is the same. */
#include <stddef.h>

char *__argv[] = {"program", 0};
int errno;

char *getenv(const char *name) { return NULL; }
void _exit(int status) { exit(status); }
void _Exit(int status) { exit(status); }
long clock(void) { return 0; }
double difftime(long end, long start) { return (double)end - start; }

long time(long *result) {
    if (result)
        *result = 0;
    return 0;
}

int gettimeofday(void *result, void *zone) {
    long *seconds_and_microseconds = result;
    seconds_and_microseconds[0] = seconds_and_microseconds[1] = 0;
    return 0;
}
