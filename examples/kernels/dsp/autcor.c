/* Autocorrelation of a frame of speech at its first lags, as linear prediction needs it. */
#include <stdio.h>

#define FRAME 160
#define LAGS 11

short speech[FRAME];
int correlation[LAGS];

void autcor(const short x[], int r[], int n, int lags)
{
    for (int lag = 0; lag < lags; lag++) {
        int sum = 0;

        for (int i = lag; i < n; i++)
            sum += x[i] * x[i - lag];
        r[lag] = sum;
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < FRAME; i++)
        speech[i] = i * 211 % 2039 - 1019;
    autcor(speech, correlation, FRAME, LAGS);
    for (int lag = 0; lag < LAGS; lag++)
        checksum = checksum * 31 + correlation[lag];
    printf("%u\n", checksum);
    return 0;
}
