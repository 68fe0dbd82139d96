/* Product of two square matrices: a row of one times a column of the other. */
#include <stdio.h>

#define N 14

int left[N][N], right[N][N], product[N][N];

void matrix1(int a[N][N], int b[N][N], int c[N][N])
{
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            int sum = 0;

            for (int k = 0; k < N; k++)
                sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            left[i][j] = i - 2 * j;
            right[i][j] = i ^ j;
        }
    }
    matrix1(left, right, product);
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            checksum = checksum * 31 + product[i][j];
    printf("%u\n", checksum);
    return 0;
}
