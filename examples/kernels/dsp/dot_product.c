/* Dot product of two vectors of 16-bit samples, with a 32-bit sum. */
#include <stdio.h>

#define N 64
#define SHIFTS 24

short left[N + SHIFTS], right[N];

int dot_product(const short *a, const short *b, int n)
{
    int sum = 0;

    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < N + SHIFTS; i++)
        left[i] = i * 73 % 251 - 125;
    for (int i = 0; i < N; i++)
        right[i] = i * 29 % 127 - 63;
    for (int shift = 0; shift < SHIFTS; shift++)
        checksum = checksum * 31 + dot_product(left + shift, right, N);
    printf("%u\n", checksum);
    return 0;
}
