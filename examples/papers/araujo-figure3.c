/* The matrix product of Araujo et al. (2002), Figure 3. b[k][j] walks down a column, which costs
 * an update in each iteration unless a modify register holds the width of a row.
 *
 *     ilocc run araujo-figure3.c --target dsp --modify-registers 0
 */
#include <stdio.h>

#define N 10

int a[N][N], b[N][N], c[N][N];

void figure3(void)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            for (int k = 0; k < N; k++)
                c[i][j] += a[i][k] * b[k][j];
}

int main(void)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            a[i][j] = i + j, b[i][j] = i - 2 * j;
    figure3();
    printf("%d %d\n", c[0][1], c[N - 1][N - 2]);
    return 0;
}
