/* d = c + a * b over vectors of complex numbers, stored as real and imaginary parts in turn. */
#include <stdio.h>

#define N 32
#define ROUNDS 8

float gain[2 * N], input[2 * N], ping[2 * N], pong[2 * N];

void n_complex_updates(const float *a, const float *b, const float *c, float *d, int n)
{
    for (int i = 0; i < n; i++) {
        d[0] = c[0] + a[0] * b[0] - a[1] * b[1];
        d[1] = c[1] + a[1] * b[0] + a[0] * b[1];
        a += 2;
        b += 2;
        c += 2;
        d += 2;
    }
}

int main(void)
{
    float checksum = 0;

    for (int i = 0; i < 2 * N; i++) {
        gain[i] = 0.1f * (i % 7 - 2);
        input[i] = i % 11;
    }
    for (int round = 0; round < ROUNDS; round++) {
        n_complex_updates(gain, input, ping, pong, N);
        n_complex_updates(gain, pong, input, ping, N);
    }
    for (int i = 0; i < 2 * N; i++)
        checksum += ping[i];
    printf("%.9g\n", checksum);
    return 0;
}
