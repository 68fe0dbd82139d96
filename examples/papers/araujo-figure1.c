/* The loop of Araujo et al. (2002), Figure 1. One address register can serve all four references,
 * with one update in the loop. Their tail-head heuristic needs three.
 *
 *     ilocc run araujo-figure1.c --target dsp --address-registers 1 --trace
 */
#include <stdio.h>

#define N 42

int a[N];

int figure1(int avg, int error)
{
    for (int i = 0; i < N - 2; i++) {
        if (i % 2) {
            avg += a[i + 1] << 2;
            a[i + 2] = avg * 3;
        }
        if (avg < error)
            avg -= a[i + 1] - error / 2;
        else
            avg -= a[i + 2] - error;
        avg %= 100;
    }
    return avg;
}

int main(void)
{
    for (int i = 0; i < N; i++)
        a[i] = i * 37 % 50;
    printf("%d\n", figure1(3, 20));
    return 0;
}
