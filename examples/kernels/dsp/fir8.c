/* Block FIR filter in Q15 whose inner loop is unrolled to take eight taps at a time. */
#include <stdio.h>

#define TAPS 32
#define OUTPUTS 64

short input[OUTPUTS + TAPS - 1], weights[TAPS], output[OUTPUTS];

void fir8(const short x[], const short h[], short y[], int taps, int outputs)
{
    for (int n = 0; n < outputs; n++) {
        int sum = 0;

        for (int k = 0; k < taps; k += 8) {
            sum += x[n + k] * h[k];
            sum += x[n + k + 1] * h[k + 1];
            sum += x[n + k + 2] * h[k + 2];
            sum += x[n + k + 3] * h[k + 3];
            sum += x[n + k + 4] * h[k + 4];
            sum += x[n + k + 5] * h[k + 5];
            sum += x[n + k + 6] * h[k + 6];
            sum += x[n + k + 7] * h[k + 7];
        }
        y[n] = sum >> 15;
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < OUTPUTS + TAPS - 1; i++)
        input[i] = i * 1237 % 8191 - 4095;
    for (int i = 0; i < TAPS; i++)
        weights[i] = 5 * (i + 1) * (TAPS - i);
    fir8(input, weights, output, TAPS, OUTPUTS);
    for (int i = 0; i < OUTPUTS; i++)
        checksum = checksum * 31 + output[i];
    printf("%u\n", checksum);
    return 0;
}
