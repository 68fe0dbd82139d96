/* One name with many meanings, and names that mean something in ILOC. */
#include <stdio.h>

typedef struct s s;
struct s { struct { int s; } s; };
typedef int T, *P, Row[3];
typedef int T;
enum { A, B = A + 5, C, D = -1, };
int x = 1, tentative, tentative, later[];
extern int tentative;
static int hidden(void);
int later[3] = {4, 5, 6};

static int shadow(int T) { return T * sizeof(T); }
int hidden(void) { static int x = 30; { static int x = 40; x++; } return x++; }
int entry(int arp, int ARP, int _arp) { int t = arp, result = ARP; return t - result * _arp; }

int main(void) {
    int x = 2, x_2 = 7, loop = 3, größe = 4, a$b = 5;
    long long x_lo = 8;
    const Row row = {1, 2, 3};
    {
        int x = 3;
        {
            extern int x;
            printf("%d ", x);
        }
        long long sum = x + x_2 + x_lo;
        printf("%lld ", sum);
    }
    goto s;
    {
        struct s;
        struct holder { struct s *p; };
        struct s { char c[3]; } v;
    s:
        printf("%d %d ", (int)sizeof v, (int)sizeof *((struct holder *)0)->p);
    }
    {
        s s = {{6}};
        enum { T = 9, A };
        unsigned P = A;
        printf("%d %d %d ", s.s.s, T, P);
    }
    for (T T = 0; T < 1; T++)
        printf("%d ", shadow(2));
    T after = hidden();
    printf("%d %d %d %d %d\n", x, after + hidden(), C + D, later[2] + tentative, row[2]);
    printf("%d %d %s\n", entry(1, 2, 3), loop + größe + a$b, __func__);
}
