/* Convolutional encoder of rate 1/2 and constraint length 7, one bit to a word. */
#include <stdio.h>

#define BITS 96
#define LENGTH 7

const short taps[2][LENGTH] = {{1, 1, 1, 1, 0, 0, 1}, {1, 0, 1, 1, 0, 1, 1}};
short message[BITS], code[2 * BITS];

void convenc(const short *in, short *out, int bits)
{
    short history[LENGTH] = {0};

    for (int i = 0; i < bits; i++) {
        for (int j = LENGTH - 1; j > 0; j--)
            history[j] = history[j - 1];
        history[0] = in[i];

        int upper = 0, lower = 0;
        for (int j = 0; j < LENGTH; j++) {
            if (taps[0][j])
                upper ^= history[j];
            if (taps[1][j])
                lower ^= history[j];
        }
        out[2 * i] = upper;
        out[2 * i + 1] = lower;
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < BITS; i++)
        message[i] = (i * i * 13 + i) >> 3 & 1;
    convenc(message, code, BITS);
    for (int i = 0; i < 2 * BITS; i++)
        checksum = checksum * 31 + code[i];
    printf("%u\n", checksum);
    return 0;
}
