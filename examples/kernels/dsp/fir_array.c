/* FIR filter that shifts its delay line as it sums, one sample to a call. */
#include <stdio.h>

#define TAPS 16
#define SAMPLES 80

int line[TAPS], weights[TAPS];

int fir_array(int sample, int x[], const int h[])
{
    int sum = 0;

    for (int i = TAPS - 1; i > 0; i--) {
        x[i] = x[i - 1];
        sum += h[i] * x[i];
    }
    x[0] = sample;
    return sum + h[0] * sample;
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < TAPS; i++)
        weights[i] = (i + 1) * (TAPS - i);
    for (int i = 0; i < SAMPLES; i++)
        checksum = checksum * 31 + fir_array(i * 41 % 97 - 48, line, weights);
    printf("%u\n", checksum);
    return 0;
}
