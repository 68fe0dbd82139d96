/* The library functions that are written in C. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int by_tens(const void *a, const void *b) { return *(int *)a / 10 - *(int *)b / 10; }

int main(void) {
    int (*classes[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit, isgraph,
                             islower, isprint, ispunct, isspace, isupper, isxdigit};
    for (int i = 0; i < 12; i++) {
        unsigned hash = 0;
        for (int c = EOF; c < 130; c++)
            hash = hash * 3 + !!classes[i](c);
        printf("%x ", hash);
    }
    printf("%c%c%c\n", toupper('a'), tolower('B'), toupper('1'));

    int numbers[] = {42, 17, 45, 3, 11, 41, 99}, key = 90;
    qsort(numbers, 7, sizeof *numbers, by_tens);
    for (int i = 0; i < 7; i++)
        fprintf(stdout, "%d ", numbers[i]);
    printf("%d\n", *(int *)bsearch(&key, numbers, 7, sizeof key, by_tens));

    char *end, *line = strdup(",one, two,,three");
    for (char *word = strtok(line, ", "); word; word = strtok(NULL, ", "))
        fputs(word, stdout), putc('|', stdout);
    printf("%d %s %d\n", (int)strcspn("abc", "c"), strpbrk("hello", "ol"), !strcasecmp("Ab", "aB"));
    printf("%ld ", strtol("  -0x1fz", &end, 0));
    printf("%s %lu %ld %g ", end, strtoul("777", NULL, 8), atol("12x"), atof("2.5e1"));
    printf("%lld ", strtoll("-99999999999999999999", NULL, 10));
    printf("%d %d %d %lld\n", errno == ERANGE, div(-7, 2).quot, div(-7, 2).rem, llabs(-5));
    fwrite("bytes\n", 2, 3, stdout);
    fprintf(stderr, "no part of the output: %d\n", 1);
    fflush(stdout);

    void *page;
    printf("%d ", posix_memalign(&page, 4096, 10));
    printf("%d\n", (int)((size_t)page % 4096));
    free(page);

    int n, taken; short small; float f; double d; long long large; char word[8], set[8], c;
    int count = sscanf(" 0x1f,-3 2.5e1 -.5 12345678901 skip word ab-c!", "%i,%hd%f%lf%lld %*s%3s%c %[a-c-]%n",
                       &n, &small, &f, &d, &large, word, &c, set, &taken);
    printf("%d %d %d %g %g %lld %s %c %s %d\n", count, n, small, f, d, large, word, c, set, taken);
    printf("%d %d %d\n", sscanf("", "%d", &n), sscanf("x", "%d", &n), scanf("%d", &n));
}
