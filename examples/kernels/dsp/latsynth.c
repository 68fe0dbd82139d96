/* All-pole lattice filter in Q15, which synthesises speech from an excitation. */
#include <stdio.h>

#define ORDER 10
#define SAMPLES 80

const short reflection[ORDER] = {-21000, 14500, -9200, 7100, -5300, 4100, -2900, 2200, -1500, 800};
short excitation[SAMPLES], speech[SAMPLES], backward[ORDER + 1];

void latsynth(const short in[], short out[], int n, const short k[], short b[])
{
    for (int t = 0; t < n; t++) {
        int forward = in[t];

        for (int i = ORDER - 1; i >= 0; i--) {
            forward -= k[i] * b[i] >> 15;
            b[i + 1] = b[i] + (k[i] * forward >> 15);
        }
        b[0] = forward;
        out[t] = forward;
    }
}

int main(void)
{
    unsigned checksum = 0;

    for (int t = 0; t < SAMPLES; t++)
        excitation[t] = t * 157 % 601 - 300;
    latsynth(excitation, speech, SAMPLES, reflection, backward);
    for (int t = 0; t < SAMPLES; t++)
        checksum = checksum * 31 + speech[t];
    printf("%u\n", checksum);
    return 0;
}
