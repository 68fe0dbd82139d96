/* d = c + a * b, element by element, over vectors of integers. */
#include <stdio.h>

#define N 48
#define ROUNDS 10

int gain[N], input[N], ping[N], pong[N];

void n_real_updates(const int *a, const int *b, const int *c, int *d, int n)
{
    while (n-- > 0)
        *d++ = *c++ + *a++ * *b++;
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < N; i++) {
        gain[i] = i % 7 - 3;
        input[i] = i * 19 % 53;
    }
    for (int round = 0; round < ROUNDS; round++) {
        n_real_updates(gain, input, ping, pong, N);
        n_real_updates(input, input, pong, ping, N);
    }
    for (int i = 0; i < N; i++)
        checksum = checksum * 31 + ping[i];
    printf("%u\n", checksum);
    return 0;
}
