/* An embedded program brings its own versions of library functions, with its own meanings. */
int printf(const char *, ...);
int isalpha(int);
char *strdup(const char *);

static int calls, exp[2] = {1, 2};
double y1 = 0.5, time = 2;

static int abs(int x, int y) { calls++; return x > y ? x - y : y - x; }
static int rand(void) { return 4; }
static int islower(int c) { return calls += 100; }
static float sqrt(float x) { calls++; return x / 2; }
static void memcpy(char *to, char from) { calls++; *to = from; }

int main(void) {
    struct { int cells[20]; } a = {{1}}, b = a;
    char *copy = strdup("text");
    memcpy(copy, 'n');
    sqrt(1);
    int difference = abs(3, 10) + abs(3, 10);
    printf("%d %d %d %s %g ", difference, rand(), !!isalpha('a'), copy, sqrt(time + y1));
    printf("%d %d\n", calls, exp[b.cells[0]]);
}
