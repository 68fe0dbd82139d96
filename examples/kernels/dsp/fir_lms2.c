/* Delayed LMS filter in Q15: one loop adapts the weights and filters, two taps at a time. */
#include <stdio.h>

#define TAPS 16
#define SAMPLES 64

short input[SAMPLES + TAPS], weights[TAPS];

/* x[0] to x[taps - 1] gave the last output and its `error`; x[1] to x[taps] give this one. */
int fir_lms2(const short *x, short *h, int taps, int error)
{
    int sum = 0;

    for (int i = 0; i < taps; i += 2) {
        int even = h[0] + (error * x[0] >> 15);
        int odd = h[1] + (error * x[1] >> 15);

        sum += even * x[1] + odd * x[2];
        *h++ = even;
        *h++ = odd;
        x += 2;
    }
    return sum >> 15;
}

int main(void)
{
    unsigned checksum = 0;
    int error = 0;

    for (int i = 0; i < SAMPLES + TAPS; i++)
        input[i] = i * i * 911 % 8191 - 4095;
    for (int t = 0; t < SAMPLES; t++) {
        int y = fir_lms2(input + t, weights, TAPS, error);

        error = (input[t + 5] >> 1) - y;
        checksum = checksum * 31 + y;
    }
    printf("%u\n", checksum);
    return 0;
}
