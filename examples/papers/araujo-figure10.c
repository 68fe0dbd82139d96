/* An encoder with the array references of Araujo et al. (2002), Figure 10. With four address
 * registers they need three updates, besides those that set a register before a loop.
 *
 *     ilocc run araujo-figure10.c --target dsp --address-registers 4 --modify-registers 0
 */
#include <stdio.h>

#define WORDS 12

int message[WORDS], code[2 * WORDS], table[16];

void figure10(int *in, int *out, int n, int *bittbl)
{
    unsigned state = 0;

    for (int j = 0; j < 16; j++)
        bittbl[j] = 1 << j;
    for (int j = 0; j < n; j++) {
        state = (in[j] & 0xffff) << 5 | state >> 16;
        unsigned bits = (state >> 2 ^ state >> 4 ^ state >> 5) & 0xffff;

        out[2 * j] = 0;
        out[2 * j + 1] = 0;
        for (int i = 0; i < 8; i++) {
            out[2 * j] |= bits >> i & 1 ? bittbl[2 * i] : 0;
            out[2 * j + 1] |= bits >> (i + 8) & 1 ? bittbl[i] : 0;
        }
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int i = 0; i < WORDS; i++)
        message[i] = i * 40503 + 977;
    figure10(message, code, WORDS, table);
    for (int i = 0; i < 2 * WORDS; i++)
        checksum = checksum * 31 + code[i];
    printf("%u\n", checksum);
    return 0;
}
