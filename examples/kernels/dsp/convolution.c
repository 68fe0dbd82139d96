/* Convolution of a signal with an impulse response, walking one pointer up and one down. */
#include <stdio.h>

#define SAMPLES 96
#define TAPS 24
#define OUTPUTS (SAMPLES - TAPS + 1)

int samples[SAMPLES], response[TAPS], result[OUTPUTS];

void convolution(const int *x, const int *h, int *y, int outputs, int taps)
{
    for (int n = 0; n < outputs; n++) {
        const int *px = x + n, *ph = h + taps;
        int sum = 0;

        for (int k = 0; k < taps; k++)
            sum += *px++ * *--ph;
        *y++ = sum;
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < SAMPLES; i++)
        samples[i] = i * 37 % 101 - 50;
    for (int i = 0; i < TAPS; i++)
        response[i] = i * 11 % 17 - 8;
    convolution(samples, response, result, OUTPUTS, TAPS);
    for (int i = 0; i < OUTPUTS; i++)
        checksum = checksum * 31 + result[i];
    printf("%u\n", checksum);
    return 0;
}
